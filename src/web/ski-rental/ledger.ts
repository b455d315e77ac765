/** Works with a learner: starts and ends rentals, and shows what is due and what it all cost. */
import type * as api from '../../../schemas/index.js';
import { count, counted, Words } from '../../answers/wording.js';
import { curl, get, post, send, shellUrl, withQuery } from '../api.js';
import { button, type Child, element, fill } from '../dom.js';
import { interval, number, optionalSection, section, text, time } from '../form/fields.js';
import { Form } from '../form/form.js';
import { durations } from '../made-up.js';
import { Action } from '../parts/action.js';
import { answerCard, card, requestCard, table } from '../parts/cards.js';
import { formatTime, savingCard, verdictFigures } from '../parts/figures.js';
import { newId } from '../views/stored.js';
import { headline } from './decision.js';

const DAY_MS = 86_400_000;
const MADE_UP_RENTALS = 40;
const PAGE = { limit: 1000 };

export class Ledger {
  private readonly words: Words;
  private readonly top = element('div', 'cards');
  private readonly bottom = element('div', 'cards');
  private readonly decided = element('p', { role: 'status' });
  private readonly startForm = new Form([
    section('A rental starts', text('id', 'Its id'), time('startedAt', 'When, if not now', '')),
    optionalSection('With a forecast of its length', ...interval),
  ]);
  private readonly endForm = new Form([
    section(
      'A rental ends',
      text('outcomes.0.id', 'Its id'),
      number('outcomes.0.days', 'Periods it lasted', ''),
      time('outcomes.0.endedAt', 'Or when it ended', ''),
    ),
  ]);
  private readonly starting: Action;
  private readonly ending: Action;

  constructor(
    private readonly path: string,
    private readonly labels?: api.Labels,
  ) {
    this.words = new Words(labels);
    const makeUp = button(`Add ${MADE_UP_RENTALS} made-up rentals`, () =>
      this.starting.run(() => this.makeUp()),
    );
    this.starting = new Action('Start it', () => this.start(), [this.startForm.root], [makeUp]);
    this.ending = new Action('End it', () => this.end(), [this.endForm.root]);
  }

  async open(): Promise<Child[]> {
    await this.update();
    const events = element(
      'div',
      'pair screen-only',
      element('div', 'card', this.starting.root, this.decided),
      element('div', 'card', this.ending.root),
    );
    const { path } = this;
    const commands = [
      curl(shellUrl(`${path}/decision`), { id: 'r-1' }),
      curl(shellUrl(`${path}/outcomes`), { outcomes: [{ id: 'r-1', days: 12 }] }),
    ];
    return [
      this.top,
      events,
      this.bottom,
      requestCard('The two events, from your backend', commands.join('\n\n')),
    ];
  }

  private async start(): Promise<void> {
    fill(this.decided);
    const rental = this.startForm.read<api.LearnedDecisionRequest>();
    const request = { ...rental, labels: this.labels, explain: true };
    const decision = await post<api.SkiRentalDecision>(`${this.path}/decision`, request);
    const lead = element('strong', '', `${rental.id}: ${headline(decision, this.words)}. `);
    const warnings = decision.warnings.map(({ detail }) => ` ${detail}`);
    fill(this.decided, lead, decision.explanation!.summary, ...warnings);
    this.startForm.load({});
    await this.update();
  }

  private async end(): Promise<void> {
    await post(`${this.path}/outcomes`, this.endForm.read());
    this.endForm.load({});
    fill(this.decided);
    await this.update();
  }

  /** Sends the events in order of time, so that no decision knows a later outcome. */
  private async makeUp(): Promise<void> {
    const batch = newId('made-up').slice(0, 11);
    const now = Date.now();
    const events = durations(MADE_UP_RENTALS, 3, 70, 5).flatMap((days, at) => {
      const id = `${batch}-${at + 1}`;
      const start = now - 5 * (MADE_UP_RENTALS - at) * DAY_MS;
      const end = start + days * DAY_MS;
      return [
        { at: start, route: 'decision', body: { id, startedAt: new Date(start) } },
        { at: end, route: 'outcomes', body: { outcomes: [{ id, endedAt: new Date(end) }] } },
      ];
    });
    const past = events.filter(({ at }) => at < now).sort((a, b) => a.at - b.at);
    for (const { route, body } of past) await post(`${this.path}/${route}`, body);
    await this.update();
  }

  private async update(): Promise<void> {
    const { path, words } = this;
    const { report } = await get<{ report: api.RentalReport }>(path);
    // A rental that has just started may be due at once, by a clock that is slightly ahead.
    const dueTo = new Date(Date.now() + 1000).toISOString();
    const due = await get<api.RentalPage>(
      withQuery(`${path}/rentals`, { ...PAGE, status: 'open', dueTo }),
    );
    const all = await get<api.RentalPage>(withQuery(`${path}/rentals`, PAGE));
    const dueCount = `${due.next ? 'Over ' : ''}${counted(due.rentals.length, 'rental')}`;
    fill(
      this.top,
      answerCard({
        headline:
          due.rentals.length > 0 ? `${dueCount} due to be bought` : 'Nothing is due to be bought',
        warnings: report.warnings,
        summary: report.summary ?? 'The books are empty. Start a rental below.',
        figures: [
          ['Rentals', count(report.rentals), `${count(report.open)} still out`],
          [
            'Bill so far',
            words.money(report.bill),
            `${words.money(report.hindsight)} with hindsight`,
          ],
          ...(report.verdict ? verdictFigures(words, report.verdict) : []),
        ],
        caption: 'The bill assumes that you bought each on its day. A rental is due until it ends.',
      }),
      due.rentals.length > 0 && card('Due now', this.rentalTable(due)),
    );
    fill(
      this.bottom,
      all.rentals.length > 0 &&
        card(
          all.next ? `The first ${count(PAGE.limit)} rentals` : 'All rentals',
          this.rentalTable(all),
        ),
      report.rentals > 1 && report.cumulative && savingCard(words, report.cumulative),
    );
  }

  private rentalTable({ rentals }: api.RentalPage): HTMLElement {
    const newestFirst = rentals.toSorted((a, b) => b.startedAt.localeCompare(a.startedAt));
    const rows = newestFirst.map(({ id, status, startedAt, buyDay, buyAt, days, bill }) => [
      id,
      formatTime(startedAt),
      buyAt === null ? 'never' : `${formatTime(buyAt)} (day ${count(buyDay!)})`,
      `${count(days)}${status === 'open' ? ' so far' : ''}`,
      this.words.money(bill),
      element(
        'span',
        'row-actions',
        status === 'open' && button('End now', () => this.change(() => this.endNow(id))),
        button('Delete', () =>
          this.change(() => send(`${this.path}/rentals/${id}`, { method: 'DELETE' })),
        ),
      ),
    ]);
    return table(['Rental', 'Started', 'Buy at', 'Periods', 'Bill', ''], rows, 3);
  }

  private endNow(id: string): Promise<unknown> {
    return post(`${this.path}/outcomes`, { outcomes: [{ id, endedAt: new Date() }] });
  }

  private change(request: () => Promise<unknown>): Promise<void> {
    return this.ending.run(async () => {
      await request();
      await this.update();
    });
  }
}
