/** Reads a length of time as people and programs write it. Months and years have no fixed length. */
import { wordsOf } from '../header/names.js';

const UNITS: [names: RegExp, seconds: number][] = [
  [/^(ms|msecs?|millis|milliseconds?)$/, 0.001],
  [/^(s|secs?|seconds?|sek|sekunden?)$/, 1],
  [/^(m|mins?|minutes?|minuten)$/, 60],
  [/^(h|hrs?|hours?|std|stunden?|heures?|horas?)$/, 3600],
  [/^(d|days?|nights?|tage?|jours?|d[ií]as?)$/, 86_400],
  [/^(w|wks?|weeks?|wochen?|semaines?|semanas?)$/, 604_800],
];
/** A comma before three digits may group thousands, so it is left unread. */
const AMOUNT = /^(\d+(?:\.\d+|,(?!\d{3}(?!\d))\d+)?|\.\d+) ?(\p{L}+)\.?(?:,? and |[,:]? ?)/u;
/** .NET writes days as "3.04:00:00", Slurm as "3-04:00:00", and others as "3:04:00:00". */
const CLOCK = /^(?:(\d+)[.: -])??(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/;
const SHORT_CLOCK = /^(\d+):([0-5]\d)$/;
const PLURAL =
  /(min|minute|hr|hour|day|night|wk|week|month|year|jour|heure|d[ií]a|hora) ?[[(]s[)\]]/gi;
const ISO = /^p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?$/;

/** Returns seconds, or NaN. "1:30" needs `shortClock`, the seconds in a unit of its first part. */
export function parseDuration(cell: string, shortClock = NaN): number {
  const text = cell.toLowerCase().replace(/\s+/g, ' ');
  const iso = ISO.exec(text);
  let rest = iso ? `${iso[1]}${iso[2] ?? ''}` : text;
  if (rest === '') return NaN;

  let seconds = 0;
  let lastUnit = Infinity;
  for (let part = AMOUNT.exec(rest); part; part = AMOUNT.exec(rest)) {
    const unit = unitNamed(part[2]!);
    if (unit === undefined || unit >= lastUnit) return NaN;
    seconds += decimal(part[1]!) * unit;
    lastUnit = unit;
    rest = rest.slice(part[0].length);
  }
  if (rest === '') return seconds;
  if (lastUnit === 3600 && /^[0-5]\d$/.test(rest)) return seconds + 60 * Number(rest);
  if (lastUnit < 86_400) return NaN;

  const [, days = '0', hours, minutes, last] = CLOCK.exec(rest) ?? [];
  if (last) return seconds + ((24 * +days + +hours!) * 60 + +minutes!) * 60 + decimal(last);
  const [, whole, sixtieths] = SHORT_CLOCK.exec(rest) ?? [];
  const unit = lastUnit === Infinity ? shortClock : 3600;
  return seconds + Number(whole) * unit + Number(sixtieths) * (unit / 60);
}

/** Whether a cell is meant as a length of time, even if it takes more to read it. */
export function isDuration(cell: string): boolean {
  return !Number.isNaN(parseDuration(cell, 1));
}

/** The seconds in the unit that a header names, as in "life_s", "Days" and "Time (h:mm)". */
export function unitInName(name: string): number | undefined {
  // The "(s)" of "Day(s)" is a plural, and that of "Duration (s)" is seconds.
  const words = wordsOf(name.replace(PLURAL, '$1s'));
  if (/\bhh? mm\b/.test(words)) return 3600;
  if (/\bmm? ss\b/.test(words)) return 60;
  // A lone "m" may as well be months, and "min" first is a minimum.
  const units = words.split(' ').filter((word, at) => word !== 'm' && (word !== 'min' || at > 0));
  return units.map(unitNamed).findLast(Boolean);
}

function unitNamed(word: string): number | undefined {
  return UNITS.find(([names]) => names.test(word))?.[1];
}

function decimal(text: string): number {
  return Number(text.replace(',', '.'));
}
