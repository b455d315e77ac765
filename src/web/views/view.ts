/** What every view has: examples, a form that is kept over a reload, and a place for the answer. */
import { button, type Child, element, fill } from '../dom.js';
import type { Inputs } from '../form/controls.js';
import { clearMarks, reportError } from '../form/errors.js';
import type { Section } from '../form/fields.js';
import { Form } from '../form/form.js';
import { recall, remember } from '../storage.js';

/** Every price and history in an example is made up. */
export interface Example {
  title: string;
  story: string;
  inputs: Inputs;
  /** The paths of sample files that go with it. */
  files?: string[];
}

export interface ViewSpec {
  /** Identifies the view in the URL fragment and in storage. */
  name: string;
  title: string;
  /** Says what the view is for, while no example is shown. */
  intro: string;
  sections: Section[];
  examples: Example[];
}

const EMPTY: Example = { title: 'Start empty', story: '', inputs: {} };

export abstract class View<Spec extends ViewSpec = ViewSpec> {
  readonly root: HTMLElement;
  protected readonly form: Form;
  /** The card that holds the form. */
  protected readonly panel = element('form', { className: 'card panel', autocomplete: 'off' });
  protected readonly output = element('div', 'output');
  protected readonly examples = element('fieldset', 'examples');
  private readonly story = element('p', 'story');
  private pending = new AbortController();

  constructor(
    readonly spec: Spec,
    firstExample?: Example,
  ) {
    this.form = new Form(spec.sections);
    this.panel.append(this.form.root);
    this.panel.addEventListener('submit', (event) => event.preventDefault());
    this.form.root.addEventListener('input', () => this.save());
    const buttons = [...spec.examples, EMPTY].map((example) =>
      button(example.title, () => this.choose(example)),
    );
    fill(this.examples, element('span', '', 'Made-up examples'), ...buttons);
    const columns = element('div', 'columns', this.panel, this.output);
    this.root = element(
      'section',
      { className: 'view', id: `view-${spec.name}` },
      this.examples,
      this.story,
      columns,
    );

    const saved = recall<{ inputs: Inputs; title?: string }>(spec.name);
    this.form.load(saved?.inputs ?? firstExample?.inputs ?? {});
    this.save(saved ? spec.examples.find(({ title }) => title === saved.title) : firstExample);
  }

  /** Called when the view is first shown, and when the API key changes. */
  abstract refresh(): Promise<void>;

  /** Replaces the whole form with an example, or with the inputs in a link. */
  async choose(example: Example): Promise<void> {
    this.form.load(example.inputs);
    this.save(example);
    await this.refresh();
  }

  /** A link that repeats the form. A browser never sends the fragment to a server. */
  protected link(): string {
    const inputs = Object.entries(this.form.inputs()).filter(([, value]) => value !== '');
    const fragment = `#${this.spec.name}?${new URLSearchParams(inputs).toString()}`;
    return new URL(fragment, location.href).href;
  }

  /** Stores the form. `example` is the one that it shows unchanged, if any. */
  protected save(example?: Example): void {
    remember(this.spec.name, { inputs: this.form.inputs(), title: example?.title });
    this.story.textContent = example?.story || this.spec.intro;
    for (const each of this.examples.querySelectorAll('button')) {
      each.ariaPressed = String(each.textContent === example?.title);
    }
  }

  /**
   * Shows the cards that `work` returns, or its error in their place. Newer work cancels older
   * work, so the output always belongs to the form as it stands.
   */
  protected async show(work: (signal: AbortSignal) => Promise<Child[]>): Promise<void> {
    this.pending.abort();
    this.pending = new AbortController();
    const { signal } = this.pending;
    this.output.ariaBusy = 'true';
    try {
      const cards = await work(signal);
      if (signal.aborted) return;
      clearMarks(this.panel);
      fill(this.output, ...cards);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.output, reportError(error, this.panel));
    }
    this.output.ariaBusy = 'false';
  }
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
