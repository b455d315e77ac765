/** What both views share: a form that drives a request, errors beside their fields, and the guarantee. */
import { call, curl, type Promised, Refusal } from './api.js';
import { element, find, formatShare } from './dom.js';

const TYPING_PAUSE_MS = 120;

export type Refresh = () => Promise<void>;

export class View {
  readonly form: HTMLFormElement;
  private latest = 0;

  constructor(readonly root: HTMLElement) {
    this.form = find('form', root);
  }

  text(name: string): string {
    return find<HTMLInputElement>(`[name=${name}]`, this.form).value.trim();
  }

  /** Text that is no number is sent as it is, so that the service says what is wrong with it. */
  number(name: string): number | string | undefined {
    const text = this.text(name);
    if (text === '') return undefined;
    return Number.isFinite(Number(text)) ? Number(text) : text;
  }

  prediction(): object {
    return {
      lower: this.number('lower'),
      upper: this.number('upper'),
      confidence: this.number('confidence'),
    };
  }

  /** Posts the form whenever it changes. Returns the refresh, for when the view is shown. */
  follow<Answer>(path: string, body: () => object, draw: (answer: Answer) => void): Refresh {
    let timer = 0;
    const refresh = async (): Promise<void> => {
      clearTimeout(timer);
      const turn = ++this.latest;
      find('output', this.form).textContent = formatShare(Number(this.text('confidence')));
      this.showRequests([path, body()]);
      try {
        const answer = await call<Answer>('POST', path, body());
        // A slow answer must not replace a newer one.
        if (turn !== this.latest) return;
        this.showError(undefined);
        draw(answer);
      } catch (error) {
        if (turn === this.latest) this.showError(error as Error);
      }
    };
    this.form.addEventListener('input', () => {
      clearTimeout(timer);
      timer = setTimeout(() => void refresh(), TYPING_PAUSE_MS);
    });
    this.form.addEventListener('submit', (event) => event.preventDefault());
    return refresh;
  }

  showRequests(...requests: [path: string, body: object][]): void {
    find('pre', this.root).textContent = requests
      .map(([path, body]) => curl(path, body))
      .join('\n\n');
  }

  showError(error: Error | undefined): void {
    document.querySelector('#error')?.remove();
    for (const field of document.querySelectorAll('[aria-invalid]')) {
      field.removeAttribute('aria-invalid');
      field.removeAttribute('aria-describedby');
    }
    find('.results', this.root).classList.toggle('stale', error !== undefined);
    if (!error) return;

    const message = Object.assign(element('p', 'error', error.message), {
      id: 'error',
      role: 'alert',
    });
    const fields = [...this.form.elements, find('#access input')];
    const field = fields.find(
      (each) => error instanceof Refusal && each.getAttribute('name') === error.field,
    );
    field?.setAttribute('aria-invalid', 'true');
    field?.setAttribute('aria-describedby', 'error');
    const label = field?.closest('label');
    // Under the field's whole row, so that its neighbour stays in place.
    const row = label?.matches(':nth-of-type(odd):has(+ label:not(.wide))')
      ? label.nextElementSibling
      : label;
    if (row) row.after(message);
    else this.form.prepend(message);
  }

  showPromise(sentence: string, { guarantee, warnings }: Promised): void {
    const figures = Object.entries({
      'guaranteed (DRCR)': guarantee.drcr,
      'if the forecast is right': guarantee.consistency,
      'whatever happens': guarantee.robustness,
      'with no forecast': guarantee.withoutPrediction,
    }).map(([name, ratio]) =>
      element('div', '', element('dt', '', name), element('dd', '', `${ratio.toFixed(3)}×`)),
    );
    find('.promise', this.root).replaceChildren(
      element('p', '', sentence),
      element('dl', '', ...figures),
      ...warnings.map(({ detail }) => element('p', 'warning', detail)),
    );
  }
}
