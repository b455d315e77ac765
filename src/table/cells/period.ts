/** The length of a billing period in the unit of a file's durations. */
import { badInput } from '../../errors.js';
import type { History } from '../history.js';

/** A count of the file's own units, or a length of time. */
export type Period = number | { seconds: number };

const DAY_SECONDS = 86_400;

export function periodIn({ file, observations }: History, period?: Period): number {
  if (period === undefined) return file.inSeconds ? DAY_SECONDS : 1;
  if (typeof period === 'object') {
    if (file.unitSeconds !== null) return period.seconds / file.unitSeconds;
    throw badInput(
      `The durations are plain numbers, and the file does not name their unit. Give --period in that unit: ${period.seconds} if they are seconds.`,
    );
  }
  // If every duration is whole days, a small period was probably not meant as seconds.
  const isDays = file.inSeconds && observations.every(({ value }) => value % DAY_SECONDS === 0);
  if (isDays && period < 3600) {
    throw badInput(`Give --period a unit, such as ${period}d: the durations are whole days.`);
  }
  return period;
}
