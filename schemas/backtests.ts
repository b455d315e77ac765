import Type, { type Static, type TSchema } from 'typebox';
import { limits } from '../src/limits.js';
import { answer, choice, list, optional, orNull, real, ref, text, whole } from './builders.js';
import { Problem } from './common.js';

const open = { additionalProperties: true };

function file(description: string): TSchema {
  return Type.String({ format: 'binary', description });
}

/** One file as it is, or a form that holds it beside `others`, which are described by name. */
export function filesBody(others: Record<string, string> = {}): TSchema {
  const table = file('A CSV or JSON table or an Excel workbook. It may be zipped or gzipped.');
  const parts = Object.entries(others).map(([name, help]) => [
    name,
    optional(file(`Optional: ${help}.`)),
  ]);
  const form = Type.Object({ file: table, ...Object.fromEntries(parts) });
  return {
    content: {
      'application/octet-stream': { schema: table },
      'multipart/form-data': { schema: form },
    },
  };
}

export const Verdict = answer('Verdict', "Whether whento's rule beat the best simple rule.", {
  rule: text("The name of whento's rule."),
  against: text('The simple rule that did best.'),
  saving: real('In all, in money. A loss is negative.'),
  low: orNull(real('The lower end of its 90% interval. Null if there are too few cases.')),
  high: orNull(real('The upper end.')),
  shareOfBill: orNull(real("The saving as a share of the simple rule's bill or profit.")),
  outcome: choice('`unclear` unless the whole interval is on one side of 0.', [
    'better',
    'worse',
    'unclear',
  ]),
});

export type Verdict = Static<typeof Verdict>;

const summary = text('The verdict in a sentence that says what to do.');

const GroupVerdict = answer('GroupVerdict', 'The verdict for one group of rows.', {
  name: text('The name as the file first writes it, as in `request`.'),
  verdict: ref(Verdict),
  summary,
});

export const SavingSoFar = answer('SavingSoFar', 'The saving up to some case.', {
  cases: whole('How many cases have been scored.'),
  time: orNull(text('When that was. Null if there are no dates.', { format: 'date-time' })),
  saving: real('The saving on those cases.'),
});

export type SavingSoFar = Static<typeof SavingSoFar>;

const RuleTotal = answer(
  'RuleTotal',
  'What one rule did.',
  {
    rule: text('Its name.'),
    habit: orNull(text('What a simple rule does, in words. Null for the others.')),
    total: orNull(real('All that it paid, or for a seller, earned.')),
  },
  open,
);

const BacktestAdvice = answer(
  'BacktestAdvice',
  'What to buy at the end of the file.',
  {
    group: orNull(text('The name of the group. Null without `group`.')),
    rule: text('The rule that its verdict advises.'),
    buy: real('How many units to buy now. For rentals, those that are open and due.'),
    buyDay: optional(orNull(real('For rentals: the day to buy on. Null for never.'))),
    price: optional(orNull(real('For rentals: what `buy` costs. Null with tiers.'))),
    pricePerPeriod: optional(real('For a fleet: what `buy` costs in each period of its term.')),
  },
  open,
);

const BacktestResults = answer(
  'BacktestResults',
  'The verdict and the figures behind it. Each problem adds figures of its own.',
  {
    lead: optional(text('For a fleet: what to buy today, by the rule that the verdict advises.')),
    verdict: ref(Verdict),
    summary,
    notes: list('What the replay assumed or left out.', text('A sentence.')),
    findings: optional(list('What else it found.', text('A sentence.'))),
    cumulative: list('The saving over time, in at most 200 points.', ref(SavingSoFar)),
    groups: optional(list('With `group`: a verdict for each.', ref(GroupVerdict))),
    today: optional(list('For a fleet, and for rentals with `group`.', ref(BacktestAdvice))),
    rules: list('Every rule that was replayed.', ref(RuleTotal)),
    hindsightTotal: real('The total of the best choices in hindsight.'),
  },
  open,
);

const FileReading = answer(
  'FileReading',
  'How the file was read.',
  {
    remarks: list('What was read, and whatever was assumed or left out.', text('A sentence.')),
    summary: text('The same as one text.'),
  },
  open,
);

export const BacktestReport = answer(
  'BacktestReport',
  'What the command prints with `--json`, and `request`.',
  {
    results: ref(BacktestResults),
    file: ref(FileReading),
    settings: Type.Object({}, { ...open, description: 'The settings, with their defaults.' }),
    request: optional(
      Type.Object(
        {},
        {
          ...open,
          description:
            'The body that deploys the rule; with `group`, one under each name. If there is none, the last note says why.',
        },
      ),
    ),
  },
);
export type BacktestReport = Static<typeof BacktestReport>;

const BacktestProgress = answer('BacktestProgress', 'How far a backtest has come.', {
  phase: text('What it is doing, in a word.'),
  share: real('How much of that phase is done, from 0 to 1.'),
});

export const BacktestLine = answer(
  'BacktestLine',
  'A line of a streamed backtest, with exactly one field. The last line has `report` or `error`.',
  {
    progress: optional(ref(BacktestProgress)),
    report: optional(ref(BacktestReport)),
    error: optional(ref(Problem)),
  },
);
export type BacktestLine = Static<typeof BacktestLine>;

export const backtestAnswer: TSchema = {
  description: 'The verdict.',
  content: {
    'application/json': { schema: ref(BacktestReport) },
    'application/x-ndjson': { schema: ref(BacktestLine) },
  },
};

const FileSeries = answer('FileSeries', 'One column, read as a backtest reads it.', {
  values: list(`Oldest first. At most ${limits.historyRows}.`, real('A value.')),
  summary: text('What was read, and whatever was assumed, dropped or guessed.'),
});

const FileColumn = answer('FileColumn', 'A column that was found.', {
  name: text('What to call it in a backtest.'),
  kind: choice('What its first cells look like.', ['numbers', 'times', 'labels']),
  cells: list('Its first cells.', text('A cell.')),
});

export const FileColumns = answer('FileColumns', 'What a file holds.', {
  columns: list(
    "From left to right, and then each entity of Home Assistant's history.",
    ref(FileColumn),
  ),
  sheet: orNull(text('The sheet that they are on, in a workbook.')),
  sheets: list("A workbook's sheets.", text('Its name.')),
  series: optional(ref(FileSeries)),
});
export type FileColumns = Static<typeof FileColumns>;
