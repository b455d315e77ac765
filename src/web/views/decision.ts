/** A view that asks a route which stores nothing, again after each edit. */
import { curl, post, shellUrl } from '../api.js';
import type { Child } from '../dom.js';
import type { Form } from '../form/form.js';
import { requestCard } from '../parts/cards.js';
import { pause, View, type ViewSpec } from './view.js';

const TYPING_PAUSE_MS = 250;

export interface DecisionSpec<Request, Answer> extends ViewSpec {
  path: string;
  /** By default, the form is the request. */
  read?(form: Form): Request;
  draw(request: Request, answer: Answer): Child[] | Promise<Child[]>;
}

export class DecisionView<Request, Answer> extends View<DecisionSpec<Request, Answer>> {
  constructor(spec: DecisionSpec<Request, Answer>) {
    super(spec, spec.examples[0]);
    this.form.root.addEventListener('input', () => void this.refresh(TYPING_PAUSE_MS));
  }

  refresh(delay = 0): Promise<void> {
    const { spec, form } = this;
    return this.show(async (signal) => {
      await pause(delay);
      signal.throwIfAborted();
      const request = { ...(spec.read?.(form) ?? form.read<Request>()), explain: true };
      const answer = await post<Answer>(spec.path, request, signal);
      const command = curl(shellUrl(spec.path), request);
      return [
        ...(await spec.draw(request, answer)),
        requestCard('The request', command, this.link()),
      ];
    });
  }
}
