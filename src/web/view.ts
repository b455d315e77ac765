/** What both views share: a form that drives requests, and keeps the address up to date. */
import { addressOf } from './address.js';
import { curl, type Post } from './api.js';
import { copyOnClick } from './copy.js';
import { find } from './dom.js';
import { clearError, showError } from './form/error.js';
import { Form, type Inputs } from './form/form.js';

const TYPING_PAUSE_MS = 200;

/** What sets one view apart. */
export interface Page<Request, Answer> {
  /** Fills in whatever follows from other inputs. `edited` is the field that the user changed. */
  derive(form: Form, edited?: string): void;
  read(form: Form): Request;
  posts(request: Request): Post[];
  ask(request: Request): Promise<Answer>;
  draw(form: Form, request: Request, answer: Answer): void;
}

export class View<Request = unknown, Answer = unknown> {
  readonly root: HTMLElement;
  isLoaded = false;
  private readonly form: Form;
  private latest = 0;
  private timer = 0;

  constructor(
    readonly name: string,
    private readonly page: Page<Request, Answer>,
  ) {
    this.root = find(`#${name}-view`);
    this.form = new Form(find('form', this.root));
    this.form.root.addEventListener('input', ({ target }) => {
      page.derive(this.form, (target as Element).getAttribute('name') ?? undefined);
      this.form.showRelevant();
      this.cancel();
      this.timer = setTimeout(() => {
        this.writeAddress();
        void this.refresh();
      }, TYPING_PAUSE_MS);
    });
    copyOnClick(find('.copy-link', this.root), () => addressOf(name, this.form.inputs()));
    copyOnClick(find('.copy-request', this.root), () => find('pre', this.root).textContent);
  }

  load(inputs: Inputs): void {
    this.form.load(inputs);
    this.page.derive(this.form);
    this.form.showRelevant();
    this.isLoaded = true;
  }

  writeAddress(): void {
    history.replaceState(null, '', addressOf(this.name, this.form.inputs()));
  }

  /** Drops a refresh that is waiting or under way, as a slow answer must not replace a newer one. */
  cancel(): void {
    clearTimeout(this.timer);
    this.latest++;
  }

  async refresh(): Promise<void> {
    this.cancel();
    const turn = this.latest;
    const commands = find('pre', this.root);
    commands.textContent = '';
    try {
      const request = this.page.read(this.form);
      commands.textContent = this.page.posts(request).map(curl).join('\n\n');
      const answer = await this.page.ask(request);
      if (turn !== this.latest) return;
      clearError();
      this.root.classList.remove('stale', 'unanswered');
      this.page.draw(this.form, request, answer);
    } catch (error) {
      if (turn !== this.latest) return;
      this.root.classList.add('stale');
      showError(this.form, error as Error);
    }
  }
}
