/** Works with an open session: sends it prices, and keeps what it answered. */
import type * as api from '../../../schemas/index.js';
import { get, Refusal, withQuery } from '../api.js';
import { button, type Child, element, fill, hint } from '../dom.js';
import { number, section } from '../form/fields.js';
import { Form } from '../form/form.js';
import { Action } from '../parts/action.js';
import { recall, remember } from '../storage.js';
import { pause } from '../views/view.js';
import { openFeed } from './feed.js';
import { Player, TICK_LABELS, tickFields } from './player.js';
import {
  historyCards,
  ladderCard,
  replayCard,
  type SentTick,
  statusCard,
} from './session-cards.js';

/** A list is played slowly enough to watch, but a long one is not drawn out past this. */
const PLAY_MS = 4000;
const FRAME_MS = 100;

export class Desk {
  private readonly status = element('div', { className: 'cards', ariaLive: 'polite' });
  private readonly history = element('div', 'cards');
  private readonly commands = element('div', 'cards');
  private readonly controls = element('div', 'pair screen-only');
  private readonly tickForm: Form;
  private readonly typing: Action;
  /** The service stores only the ticks that traded, so the page keeps the others for its chart. */
  private readonly ticks: SentTick[];
  private isSending = false;

  static async open(path: string, terms: api.SessionRequest): Promise<Child[]> {
    const desk = new Desk(path, terms, await get(path));
    await desk.update();
    return [desk.status, desk.controls, desk.history, await ladderCard(terms), desk.commands];
  }

  private constructor(
    private readonly path: string,
    private readonly terms: api.SessionRequest,
    private session: api.Session,
  ) {
    this.ticks = recall(path) ?? [];
    const fields = tickFields(terms).map((name) => number(name, TICK_LABELS[name]));
    this.tickForm = new Form([section('The next price', ...fields)]);
    const finish = button('Finish at this price', () =>
      this.typing.run(() => this.sendTyped(true)),
    );
    const help = hint('Finishing trades all that is left, at the price that you typed.');
    this.typing = new Action('Send', () => this.sendTyped(), [this.tickForm.root, help], [finish]);
    const player = new Player(terms, (ticks, goesOn) => this.play(ticks, goesOn));
    fill(
      this.controls,
      element('div', 'card', this.typing.root),
      element('div', 'card', player.root),
    );
  }

  private async sendTyped(final?: true): Promise<void> {
    await this.play([{ ...this.tickForm.read<api.Tick>(), final }], () => true);
    this.tickForm.load({});
    this.tickForm.root.querySelector('input')!.focus({ preventScroll: true });
  }

  /** Takes each tick off the list once it is answered, so that what is left can be played later. */
  private async play(waiting: api.Tick[], goesOn: () => boolean): Promise<void> {
    if (this.isSending) throw new Refusal('Prices are being played. Pause them first.');
    const ticksPerFrame = Math.ceil((waiting.length * FRAME_MS) / PLAY_MS);
    const feed = await openFeed(this.path);
    this.isSending = true;
    try {
      while (waiting.length > 0 && this.session.status === 'open' && goesOn()) {
        const tick = { ...waiting[0]!, seq: this.session.lastSeq + 1 };
        const { amount, guarded, warnings, filled, remaining, value, status } =
          await feed.send(tick);
        waiting.shift();
        this.ticks.push({ tick, amount, guarded, warnings });
        Object.assign(this.session, { lastSeq: tick.seq, filled, remaining, value, status });
        if (waiting.length === 0 || waiting.length % ticksPerFrame !== 0) continue;
        this.draw();
        await pause(FRAME_MS);
      }
    } finally {
      this.isSending = false;
      feed.close();
      await this.update();
    }
  }

  /** Catches up with the service, which may have trades whose answers never arrived here. */
  private async update(): Promise<void> {
    this.session = await get(this.path);
    let after: number | null = this.ticks.at(-1)?.tick.seq ?? 0;
    while (after !== null && after < this.session.lastSeq) {
      const page: api.TradePage = await get(withQuery(`${this.path}/trades`, { after }));
      this.ticks.push(
        ...page.trades.map(({ seq, price, amount }) => ({ tick: { seq, price }, amount })),
      );
      after = page.next;
    }
    remember(this.path, this.ticks);
    this.draw();
    fill(this.commands, replayCard(this.terms, this.ticks));
  }

  private draw(): void {
    fill(this.status, statusCard(this.session, this.ticks));
    fill(this.history, ...historyCards(this.session, this.ticks));
    this.controls.hidden = this.session.status === 'closed';
  }
}
