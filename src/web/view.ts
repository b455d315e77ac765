/**
 * One problem's view. Each edit of its form updates the URL and sends a request: a decision for the
 * typed inputs, or a backtest if a file was dropped.
 */
import { addressOf } from './address.js';
import { curl, type Post } from './api.js';
import { FileSource } from './backtest/file-source.js';
import { deploymentPosts, runBacktest } from './backtest/run.js';
import { drawVerdict, verdictFigures } from './backtest/verdict.js';
import { copyButton } from './copy.js';
import { element, figure, find } from './dom.js';
import { clearError, showError } from './form/error.js';
import { hidden, hint, section, when } from './form/fields.js';
import { Form, type Inputs } from './form/form.js';
import { ON_FILE, readingFields } from './form/shared-fields.js';
import type { Page } from './page.js';

const TYPING_PAUSE_MS = 200;
const OWN_FIGURES = 'Now put your own figures in place of the example’s, below.';
const WAITING = 'There is no answer for these inputs yet. The message in red says why.';

export class View {
  readonly root: HTMLElement;
  isLoaded = false;
  private readonly form: Form;
  private readonly source: FileSource;
  private readonly commands = Object.assign(element('pre', ''), { tabIndex: 0 });
  private pending = new AbortController();
  private timer = 0;

  constructor(readonly page: Page) {
    this.source = new FileSource(page.fileHint);
    this.root = this.build();
    this.form = new Form(find('form', this.root));
    this.source.acceptDrops(this.root);
    this.form.root.addEventListener('input', ({ target }) => {
      this.syncForm((target as Element).getAttribute('name') ?? undefined);
      this.cancel();
      this.timer = setTimeout(() => {
        this.writeAddress();
        void this.refresh();
      }, TYPING_PAUSE_MS);
    });
  }

  load(inputs: Inputs): void {
    this.source.setFile(undefined);
    this.form.load(inputs);
    this.syncForm();
    this.isLoaded = true;
  }

  writeAddress(): void {
    history.replaceState(null, '', addressOf(this.page.name, this.form.inputs()));
  }

  /** Cancels any scheduled or running refresh, so that a slow answer cannot replace a newer one. */
  cancel(): void {
    clearTimeout(this.timer);
    this.pending.abort();
    this.pending = new AbortController();
  }

  async refresh(): Promise<void> {
    this.cancel();
    const { signal } = this.pending;
    const { classList } = this.root;
    this.showCommands([]);
    classList.add('working');
    try {
      const draw = await (this.source.file ? this.askFromFile(signal) : this.askFromForm());
      if (signal.aborted) return;
      clearError();
      classList.remove('stale', 'unanswered');
      draw();
    } catch (error) {
      if (signal.aborted) return;
      classList.add('stale');
      showError(this.form, error as Error);
    }
    classList.remove('working');
  }

  private syncForm(edited?: string): void {
    const source = this.source.file ? 'file' : 'hand';
    // Hide the previous answer when the user switches between typed inputs and a file.
    if (this.root.dataset['source'] !== source) {
      this.root.classList.add('unanswered');
    }
    this.root.dataset['source'] = source;
    this.form.field('source').value = source;
    this.form.updateVisibility();
    this.page.derive?.(this.form, edited);
    this.form.updateVisibility();
  }

  private async askFromForm(): Promise<() => void> {
    const { page, form } = this;
    const request = page.read(form);
    this.showCommands(page.posts?.(request) ?? [[page.path, request as object]]);
    const answer = await page.ask(request);
    return () => page.draw(form, request, answer);
  }

  private async askFromFile(signal: AbortSignal): Promise<() => void> {
    const { page, form, source } = this;
    await source.loadColumns(form, signal);
    const outcome = await runBacktest(page, form, source.file!, signal);
    return () => {
      drawVerdict(page.name, form, source.file!, outcome);
      this.showCommands(deploymentPosts(page, outcome.report));
    };
  }

  private showCommands(posts: Post[]): void {
    this.commands.textContent = posts.map(curl).join('\n\n');
  }

  private build(): HTMLElement {
    const { name, title, fileFields, fields, figures } = this.page;
    const onFile = when(ON_FILE, ...fileFields, readingFields(), hint(OWN_FIGURES));
    const yourFile = section('Your file', this.source.root, onFile);
    const form = element('form', 'card', hidden('source'), yourFile, ...fields);
    const answer = element(
      'div',
      'card answer',
      element('p', 'waiting', WAITING),
      element('p', 'busy', 'Replaying your file…'),
      Object.assign(element('div', 'promise'), { ariaLive: 'polite' }),
    );
    const copying = element(
      'div',
      'choices',
      copyButton('Copy the request', () => this.commands.textContent),
      copyButton('Copy a link', () => addressOf(name, this.form.inputs())),
    );
    const results = element(
      'div',
      'results',
      element('div', 'by-hand', ...figures),
      element('div', 'on-file', ...verdictFigures(name)),
      element('div', 'request', figure(`${name}-request`, 'The request', copying, this.commands)),
    );
    Object.assign(form, { noValidate: true, autocomplete: 'off' });
    return Object.assign(element('section', 'view', answer, form, results), { ariaLabel: title });
  }
}
