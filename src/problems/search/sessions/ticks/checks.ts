/** The reasons for which a session refuses a tick. */
import type { Tick } from '../../../../../schemas/index.js';
import { fieldProblem, refuseOption } from '../../../../errors.js';
import { beatsBounds, inBounds } from '../../maths/market.js';
import { isLimited, type Order } from '../../maths/trading/order.js';
import type { SessionTerms, State } from '../record.js';

/** A time that leaps further than this past the deadline is more likely mistyped than true. */
const MAX_LEAP_MS = 3_600_000;

/** Checks that a tick has the fields that its session takes, whether it is new or not. */
export function assertFields({ order, settings, requiresSeq }: SessionTerms, tick: Tick): void {
  const { seq, price, advice, size } = tick;
  if (seq === undefined && requiresSeq) {
    const detail =
      'This session needs a seq on every tick, or a retry would count as a new one. Number your ticks from 1.';
    throw fieldProblem('/seq', detail);
  }
  if (
    seq === undefined &&
    settings.onOutOfBounds === 'confirm' &&
    beatsBounds(order.market, price)
  ) {
    const detail = `The price ${price} is better than both bounds, so the next tick must confirm it, and without a seq its own retry could. Number your ticks.`;
    throw fieldProblem('/seq', detail, 'price_out_of_bounds');
  }
  if (seq === 0 && order.ticks !== undefined) {
    throw fieldProblem(
      '/seq',
      `This session's ticks are numbered from 1 to ${order.ticks}, not from 0.`,
    );
  }
  if (advice !== undefined && !settings.advised) {
    const detail =
      'This session follows a plan of its own. Leave out advice, or create one with "advised": true.';
    refuseOption('advice', detail);
  }
  if (size === undefined && settings.sized) {
    throw fieldProblem(
      '/size',
      'This session is sized. Add size, the most that can be traded at this price.',
    );
  }
  if (size !== undefined && !settings.sized) {
    refuseOption(
      'size',
      'This session trades any amount at a price. Leave out size, or create one with "sized": true.',
    );
  }
}

/** Checks that a new `seq` can take effect. */
export function assertNextSeq(
  { order, requiresSeq }: SessionTerms,
  { status, lastSeq }: State,
  seq: number,
  { final }: Tick,
): void {
  if (status === 'closed') {
    const detail = `The session was closed by tick ${lastSeq}. Create a new one to trade more.`;
    throw fieldProblem('/seq', detail, 'session_closed');
  }
  if (!Number.isSafeInteger(seq)) {
    throw fieldProblem('/seq', `No seq is left after ${lastSeq}.`, 'seq_conflict');
  }
  if (requiresSeq && seq > (order.ticks ?? Infinity) && !final) {
    const detail = `This session's ticks are numbered from 1 to ${order.ticks}, not to ${seq}. Correct the seq, or add "final": true to close the session without trading.`;
    throw fieldProblem('/seq', detail, 'seq_conflict');
  }
}

/** A mistyped time past the deadline would trade all that is left. */
export function assertPlausibleTime(
  deadline: number,
  { lastTime = -Infinity }: State,
  time: number,
  now: number,
): void {
  if (time <= deadline || time <= Math.max(lastTime, now) + MAX_LEAP_MS) return;
  const detail = `The time ${new Date(time).toISOString()} is past the deadline, and over an hour after both the last tick and the server's clock. Correct it, or add "final": true to trade what is left.`;
  throw fieldProblem('/time', detail, 'seq_conflict');
}

/** `next` is given for a new tick, whose error then says how to go on. */
export function assertPriceAccepted(
  { order, settings }: SessionTerms,
  price: number,
  next?: { seq: number; later: number },
): void {
  const { market } = order;
  if (settings.onOutOfBounds !== 'reject' || inBounds(market, price)) return;
  const hint = next ? hintAfterRejection(order, next.seq, next.later) : 'Skip it.';
  const detail = `The price ${price} is outside [${market.minPrice}, ${market.maxPrice}], and this session rejects such ticks. ${hint}`;
  throw fieldProblem('/price', detail, 'price_out_of_bounds');
}

function hintAfterRejection(order: Order, seq: number, later: number): string {
  if (later === 0) {
    return 'It stays open. To close it, send the final tick again with a price inside the bounds.';
  }
  if (isLimited(order)) {
    return 'Send it again with a price inside the bounds: a missed tick may leave too few to finish.';
  }
  if (order.ticks === undefined) return 'Skip it.';
  return `To skip it, send the next price with "seq": ${seq + 1}, so that the session still closes on time.`;
}
