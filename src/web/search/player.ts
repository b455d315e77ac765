/** A list of prices to play into a session. It can be typed, made up, or read from a file. */
import type { FileColumns, SessionRequest, Tick } from '../../../schemas/index.js';
import { clamp } from '../../core/numbers.js';
import { post, Refusal, withQuery } from '../api.js';
import { button, element } from '../dom.js';
import { column, list, section } from '../form/fields.js';
import { assertLengths, Form, toRecords } from '../form/form.js';
import { withQueryFields } from '../form/schema.js';
import { bump, madeUp } from '../made-up.js';
import { Action } from '../parts/action.js';
import { FileSlot } from '../parts/file-slot.js';

const MADE_UP_TICKS = 40;

export type TickField = 'price' | 'size' | 'advice';

export const TICK_LABELS = { price: 'Price', size: 'Size', advice: 'Your amount' };

export function tickFields({ sized, advised }: SessionRequest): TickField[] {
  return ['price', ...(sized ? ['size' as const] : []), ...(advised ? ['advice' as const] : [])];
}

export class Player {
  readonly root: HTMLElement;
  private readonly fields: TickField[];
  private readonly lists: Form;
  private readonly columns: Form;
  private readonly slot: FileSlot;
  private readonly action: Action;
  private readonly reading = element('p', 'hint');
  private readonly pause = button('Pause', () => (this.pause.hidden = true));

  /** `play` takes the ticks that it sends out of the list, for as long as `goesOn` is true. */
  constructor(
    private readonly terms: SessionRequest,
    play: (ticks: Tick[], goesOn: () => boolean) => Promise<void>,
  ) {
    const fields = (this.fields = tickFields(terms));
    const lists = fields.map((name) => list(`ticks.${name}`, `${TICK_LABELS[name]}, tick by tick`));
    const columns = fields.map((name) =>
      column(name === 'price' ? 'column' : name, TICK_LABELS[name]),
    );
    this.lists = new Form([section('Still to play', ...lists)]);
    this.columns = new Form(withQueryFields('files/columns', [section('Columns', ...columns)], []));
    this.columns.root.hidden = true;
    this.columns.root.addEventListener('change', () => void this.action.run(() => this.readFile()));
    const labels = { label: 'A file of prices', help: 'Or paste them below.' };
    this.slot = new FileSlot(labels, (file) => {
      this.slot.set(file);
      this.columns.load({});
      this.columns.root.hidden = !file;
      void this.action.run(() => this.readFile());
    });
    this.pause.hidden = true;

    const playList = async (): Promise<void> => {
      const lists = this.lists.read<{ ticks: Record<string, number[]> }>().ticks;
      assertLengths('ticks', lists, lists['price']!.length);
      const ticks = toRecords<Tick>(lists);
      this.pause.hidden = false;
      try {
        await play(ticks, () => !this.pause.hidden && this.root.isConnected);
      } catch (error) {
        // The pointer is into one tick, and the form has a list for each field of a tick.
        const { message, pointer, status } = error as Refusal;
        throw new Refusal(message, pointer && `/ticks${pointer}`, status);
      } finally {
        this.pause.hidden = true;
        this.setLists((name) => ticks.map((tick) => tick[name]).join(' '));
      }
    };
    this.action = new Action(
      'Play',
      playList,
      [this.slot.root, this.columns.root, this.reading, this.lists.root],
      [this.pause, button('Make up prices', () => this.makeUp())],
    );
    this.root = this.action.root;
  }

  private setLists(listOf: (name: TickField) => string): void {
    this.lists.load(Object.fromEntries(this.fields.map((name) => [`ticks.${name}`, listOf(name)])));
  }

  /** The service reads the file, so that its dates, its order and its decimal mark are understood. */
  private async readFile(): Promise<void> {
    const { slot, columns } = this;
    this.setLists(() => '');
    this.reading.textContent = '';
    if (!slot.file) return;
    await slot.loadColumns(columns);
    for (const name of this.fields) slot.offerColumns(columns, name === 'price' ? 'column' : name);
    const { column: price, size, advice, ...options } = columns.read<Record<string, string>>();
    const lists: Record<string, string> = {};
    for (const name of this.fields.toReversed()) {
      const query = { ...options, column: { price, size, advice }[name] };
      const { series } = await post<FileColumns>(withQuery('files/columns', query), slot.file);
      lists[name] = series!.values.join(' ');
      this.reading.textContent = series!.summary;
    }
    this.setLists((name) => lists[name]!);
  }

  private makeUp(): void {
    const { minPrice, maxPrice, side, quantity = 1, ticks = MADE_UP_TICKS } = this.terms;
    const [worst, best] = side === 'buy' ? [maxPrice, minPrice] : [minPrice, maxPrice];
    const price = (at: number, noise: number): number => {
      const quality = 0.25 + 0.4 * bump(at / ticks, 0.65, 0.25) + 0.06 * noise;
      return worst + (best - worst) * clamp(quality, 0.05, 0.95);
    };
    const size = (_: number, noise: number): number => (quantity / 10) * Math.exp(noise / 2);
    const makers = { price, size, advice: (): number => quantity / ticks };
    this.reading.textContent = 'These prices are made up.';
    this.setLists((name) => madeUp(ticks, 3, makers[name]));
  }
}
