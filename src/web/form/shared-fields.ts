/** The groups of fields that several problems have. */
import {
  choice,
  column,
  collapsible,
  inside,
  number,
  percent,
  row,
  rows,
  text,
  when,
} from './fields.js';

/** Conditions for `when`: the view is replaying a file, or using typed inputs. */
export const ON_FILE = 'source=file';
export const BY_HAND = 'source=hand';

export function intervalFields(lower: string, upper: string): HTMLElement {
  return inside(
    'prediction',
    row(
      number('lower', 'At least', { value: lower, blank: 'no end' }),
      number('upper', 'At most', { value: upper, blank: 'no end' }),
      percent('confidence', 'Sure', { value: '90' }),
    ),
  );
}

export function objectiveField(): HTMLElement {
  const choices = { ratio: 'The ratio to hindsight', shortfall: 'The gap in money' };
  return when(BY_HAND, choice('objective', 'Make lowest', choices));
}

export function capFields(gap: string): HTMLElement {
  return row(
    number('maxShortfall', gap, { blank: 'no cap' }),
    number('maxRobustness', 'Cap on the ratio', { blank: 'no cap' }),
  );
}

export function rateFields(periods: string | HTMLElement): HTMLElement {
  return rows(
    'rentRates',
    'Add a longer rate',
    number('days', periods),
    number('cost', 'Rent for them'),
  );
}

export function spanFields(): HTMLElement {
  return row(column('start', 'Start', 'times'), column('end', 'End', 'times'));
}

/** The currency and other labels, which both the page and the API's explanations use. */
export function labelFields(...others: HTMLElement[]): HTMLElement {
  return inside(
    'labels',
    row(text('currency', 'Currency', { value: '$', blank: 'none' }), ...others),
  );
}

export function readingFields(): HTMLElement {
  const blank = 'as found';
  const found = { '': 'As found' };
  const orders = { ...found, dmy: 'Day first', mdy: 'Month first', ymd: 'Year first' };
  return collapsible(
    'How to read the file',
    column('dateColumn', 'Time of each row', 'times', 'As found'),
    row(
      choice('dateOrder', 'Dates', orders, { blank }),
      choice('decimal', 'Decimal mark', { ...found, point: 'Point', comma: 'Comma' }, { blank }),
    ),
    row(
      text('timeZone', 'Time zone', { blank: 'as written' }),
      text('from', 'Score from', { blank: 'the start' }),
    ),
    row(
      choice('timeMarks', 'A time marks', { ...found, start: 'A start', end: 'An end' }, { blank }),
      text('delimiter', 'Delimiter', { blank }),
    ),
    text('where', 'Only rows where', { blank: 'column=value' }),
    row(text('sheet', 'Sheet', { blank }), text('encoding', 'Encoding', { blank })),
  );
}
