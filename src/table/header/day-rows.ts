/** Reads a table with a row for each day and a column for each slot as one with a row for each slot. */
import { quote } from '../file-error.js';
import { type Heading, mayBeHeader } from './header-rows.js';

const SLOT =
  /^(?:(?:h[er]?|hour(?: ending)?|hora|ora|heure|stunde|uur|s?p|period|qh?)[ _]?)?(\d{1,3}(?::\d\d){0,2}[abx*]?(?: ?[-–] ?\d[\d:]*)?)h?$/i;
const FEWEST_SLOTS = 23;

export function hasDayRows(heading: Heading): boolean {
  const slots = heading.names.flatMap((name) => SLOT.exec(name)?.[1] ?? []);
  return slots.length >= FEWEST_SLOTS && parseInt(slots[0]!) <= 1 && mayBeHeader(heading);
}

/** The values have no name in such a file, so they take the one that the user asked for. */
export function unpivot<Wide extends Heading>(wide: Wide, column: string): Wide {
  const slots = wide.names.map((name) => SLOT.exec(name)?.[1]);
  const kept = [...slots.keys()].filter((at) => slots[at] === undefined);
  const split = (cells: string[]): string[][] => {
    if (cells.every((cell, at) => cell === wide.names[at])) return [];
    const [shared, surplus] = [kept.map((at) => cells[at] ?? ''), cells.slice(slots.length)];
    return slots.flatMap((slot, at) =>
      slot && cells[at] ? [[...shared, slot, cells[at], ...surplus]] : [],
    );
  };
  const isNumbered = slots.every((slot = '0') => /^\d+$/.test(slot));
  const [first, last] = [slots.findIndex(Boolean), slots.findLastIndex(Boolean)].map((at) =>
    quote(wide.names[at]!),
  );
  return {
    ...wide,
    names: [...kept.map((at) => wide.names[at]!), isNumbered ? 'period' : 'hour', column],
    sample: wide.sample.flatMap(split),
    split,
    remarks: [`Each row was read as one day, with its values in the columns ${first} to ${last}.`],
  };
}
