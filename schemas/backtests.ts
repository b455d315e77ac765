import Type, { type Static, type TSchema } from 'typebox';
import { answer, choice, list, optional, orNull, real, ref, text, whole } from './builders.js';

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
  name: text('The name in the file, in lower case, as in `request`.'),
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

const BacktestResults = answer(
  'BacktestResults',
  'The verdict and the figures behind it. Each problem adds figures of its own.',
  {
    lead: optional(text('For a fleet: what to buy today, by the rule that the verdict advises.')),
    verdict: ref(Verdict),
    summary,
    notes: list('What the replay assumed or left out.', text('A sentence.')),
    cumulative: list('The saving over time, in at most 200 points.', ref(SavingSoFar)),
    groups: optional(list('With `group`: a verdict for each.', ref(GroupVerdict))),
    rules: list('Every rule that was replayed.', ref(RuleTotal)),
    hindsightTotal: real('The total of the best choices in hindsight.'),
  },
  open,
);

const FileReading = answer(
  'FileReading',
  'How the file was read.',
  { summary: text('What was read, and whatever was assumed, dropped or guessed.') },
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

const FileColumn = answer('FileColumn', 'A column that was found.', {
  name: text('What to call it in a backtest.'),
  kind: choice('What its first cells look like.', ['numbers', 'times', 'labels']),
  cells: list('Its first cells.', text('A cell.')),
});

export const FileColumns = answer('FileColumns', 'What a file holds.', {
  columns: list('From left to right.', ref(FileColumn)),
  sheet: orNull(text('The sheet that they are on, in a workbook.')),
  sheets: list("A workbook's sheets.", text('Its name.')),
});
export type FileColumns = Static<typeof FileColumns>;
