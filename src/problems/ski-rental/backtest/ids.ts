/** The ids under which a file's rentals are sent to a learner. */
import { ID_PATTERN } from '../../../../schemas/common.js';
import { quote, rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';

const VALID_ID = new RegExp(ID_PATTERN);

/** A learner would take a second rental with the same id for a retry, so that is refused here. */
export function readIds(observations: Observation[]): string[] {
  const rowsById = new Map<string, number>();
  for (const { row, id = `row-${row}` } of observations) {
    if (!VALID_ID.test(id)) {
      const detail = `${quote(id)} cannot be an id, which has only letters, digits and the signs . _ : -`;
      throw rowError(row, `${detail}. Name another column, or leave out --id.`, '/id');
    }
    if (rowsById.has(id)) {
      const detail = `row ${rowsById.get(id)} has the id ${quote(id)} too. Each rental needs its own.`;
      throw rowError(row, detail, '/id');
    }
    rowsById.set(id, row);
  }
  return [...rowsById.keys()];
}
