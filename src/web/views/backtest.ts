/** A view that replays the user's file. Its form is its own, so no other view's values take part. */
import type { BacktestReport, Labels } from '../../../schemas/index.js';
import { Words } from '../../answers/wording.js';
import { Refusal } from '../api.js';
import { button, type Child, element } from '../dom.js';
import { reportError } from '../form/errors.js';
import { withQueryFields } from '../form/schema.js';
import { card, requestCard } from '../parts/cards.js';
import { FileSlot } from '../parts/file-slot.js';
import { recall, remember } from '../storage.js';
import { type ReportSpec, reportCards } from './report.js';
import { commandFor, runBacktest } from './upload.js';
import { type Example, pause, View, type ViewSpec } from './view.js';

interface FileSpec {
  label: string;
  help: string;
  /** The fields that name one of its columns. A second file takes these over from the first. */
  columns: string[];
}

export interface BacktestSpec extends ViewSpec, ReportSpec {
  /** As in `POST /backtests/{problem}`. */
  problem: string;
  file: FileSpec;
  second?: FileSpec & {
    /** The names that the first and the second file have in the upload, when both are sent. */
    parts: [string, string];
    /** The required fields that it can stand in for. */
    supplies?: string[];
  };
}

type Flags = Record<string, unknown> & { labels?: Labels };

export const PRICE_LIST: BacktestSpec['second'] = {
  label: 'Optional: prices for each group',
  help: 'A row for each group, with columns such as buy-cost.',
  columns: [],
  parts: ['file', 'priceList'],
  supplies: ['rentCost'],
};

const TYPING_PAUSE_MS = 400;

export class BacktestView extends View<BacktestSpec> {
  private readonly slots: FileSlot[];

  constructor(spec: Omit<BacktestSpec, 'title' | 'intro'>) {
    super({
      ...spec,
      title: 'Test on your file',
      intro: 'Replay your own history, and see whether whento beats the rule that you use today.',
      // The omitted options only change what the command prints as its request.
      sections: withQueryFields(`backtests/${spec.problem}`, spec.sections, ['explain', 'body']),
    });
    const { name, file, second } = spec;
    this.slots = [new FileSlot(file, (chosen) => this.takeFile(chosen))];
    if (second) this.slots.push(new FileSlot(second, (chosen) => this.takeSecond(chosen)));
    const names = recall<(string | null)[]>(`${name}:files`) ?? [];
    this.slots.forEach((slot, at) => slot.set(undefined, names[at] ?? undefined));
    const run = element('button', 'primary', 'Run the backtest');
    this.root.classList.add('form-first');
    this.panel.prepend(...this.slots.map(({ root }) => root));
    this.panel.append(element('div', 'run', run));
    this.panel.addEventListener('submit', () => void this.run());
    this.form.root.addEventListener('input', () => void this.refresh(TYPING_PAUSE_MS));
  }

  /** Another file starts from an empty form. The same file keeps its settings, as after a reload. */
  takeFile(file: File | undefined): void {
    const { fileName } = this.slots[0]!;
    if (fileName !== undefined && fileName !== file?.name) {
      this.form.load({});
      this.slots[1]?.set(undefined);
    }
    this.take(0, file);
  }

  override async choose(example: Example): Promise<void> {
    const { files = [] } = example;
    this.slots.forEach((slot, at) => slot.set(undefined, files[at]));
    this.rememberFiles();
    this.form.load(example.inputs);
    this.save(example);
    await (files.length > 0 ? this.run() : this.refresh());
  }

  /** Takes any verdict away, since it was for other settings, and shows the files instead. */
  refresh(delay = 0): Promise<void> {
    this.output.replaceChildren(...this.waiting());
    return this.show(async (signal) => {
      await pause(delay);
      await this.loadColumns(signal);
      return this.waiting();
    });
  }

  /** An example's file and prices must not stay beside a file of the user's. */
  private takeSecond(file: File | undefined): void {
    if (file && this.slots[0]!.isSample) {
      this.form.load({});
      this.slots[0]!.set(undefined);
    }
    this.take(1, file);
  }

  private take(index: number, file: File | undefined): void {
    this.slots[index]!.set(file);
    this.rememberFiles();
    this.save();
    void this.refresh();
  }

  private rememberFiles(): void {
    remember(
      `${this.spec.name}:files`,
      this.slots.map(({ fileName }) => fileName),
    );
  }

  private waiting(): HTMLElement[] {
    const step = this.slots[0]!.file
      ? 'Fill in the settings, and run the backtest.'
      : 'Choose a file, or try an example. The file goes only to this service, which does not keep it.';
    const previews = this.slots.flatMap((slot) => slot.preview() ?? []);
    return [card('No verdict yet', element('p', '', step)), ...previews];
  }

  private async loadColumns(signal: AbortSignal): Promise<void> {
    const { spec, slots, form } = this;
    // An input has its file's name in the upload, which is also the pointer of that file's errors.
    const parts = slots[1]?.fileName === undefined ? ['file', 'second'] : spec.second!.parts;
    slots.forEach(({ input }, at) => (input.name = parts[at]!));
    for (const slot of slots) await slot.loadColumns(form, signal);
    signal.throwIfAborted();
    for (const name of spec.file.columns) {
      const isInSecond = slots[1]?.fileName !== undefined && spec.second!.columns.includes(name);
      slots[isInSecond ? 1 : 0]!.offerColumns(form, name);
    }
  }

  private async files(): Promise<Record<string, File>> {
    const files: Record<string, File> = {};
    const used = this.slots.filter(({ fileName }, at) => at === 0 || fileName !== undefined);
    for (const slot of used) files[slot.input.name] = await slot.require();
    return files;
  }

  private async run(): Promise<void> {
    const bar = element('progress', { ariaLabel: 'Progress' });
    const phase = element('p', { role: 'status' }, 'Sending the file…');
    const stop = button('Stop', () => this.refresh());
    this.output.replaceChildren(card('Replaying your file', phase, bar, stop));
    await this.show(async (signal) => {
      await this.loadColumns(signal);
      const files = await this.files();
      const flags = this.form.read<Flags>(this.slots[1]?.file && this.spec.second!.supplies);
      this.revealOutput();
      const onProgress = (name: string, share: number): void => {
        phase.textContent = share > 0 ? `${name}: ${Math.floor(100 * share)}%` : `${name}…`;
        // Without a value, the bar moves to and fro.
        if (share > 0) bar.value = share;
        else bar.removeAttribute('value');
      };
      const { problem } = this.spec;
      const command = requestCard('The same as a command', commandFor(problem, files, flags));
      try {
        const report = await runBacktest(problem, files, flags, onProgress, signal);
        return [...(await this.draw(report, files, flags)), command];
      } catch (error) {
        if (!(error instanceof Refusal && error.status === 413)) throw error;
        return [reportError(error, this.panel), command];
      }
    });
    this.revealOutput();
  }

  private draw(
    report: BacktestReport,
    files: Record<string, File>,
    flags: Flags,
  ): Promise<Child[]> {
    const names = Object.values(files).map(({ name }) => name);
    const source = { names, settings: this.form.describe(), isSelling: flags['side'] === 'sell' };
    // A file of prices may name its own currency.
    const { currency } = report.settings as Labels;
    return reportCards(this.spec, report, source, new Words({ currency, ...flags.labels }));
  }

  /** The button is at the end of a long form, and on a phone the output is below that. */
  private revealOutput(): void {
    const marked = this.panel.querySelector('[aria-invalid]')?.closest('.field');
    const { top } = this.output.getBoundingClientRect();
    if (marked && this.output.querySelector('.refusal')) marked.scrollIntoView({ block: 'center' });
    else if (top < 0 || top > innerHeight / 2) this.output.scrollIntoView();
  }
}
