/** What may differ from the release. Everything that is not named here must be the same. */
import { differences } from '../support/differences.js';

/** The fixture keeps 11 digits. */
const ROUNDING = 1e-9;
/** Where the optimum is flat, policies this far apart tie in DRCR. */
const TIE = 1e-5;
/** HiGHS solves on a grid, so a direct solver in its place finds a slightly better policy. */
const OTHER_SOLVER = 5e-3;

/** Messages that were changed on purpose: what the release said, and what stands in its place. */
const REWORDINGS: [RegExp, string][] = [
  [/(Did you mean "\w+"\?) The fields here are: .*/, '$1'],
  [/^buyCost is required\. Add it\.$/, 'buyCost is required. Add it, or send tiers.'],
  [
    /^minPrice must be above 0, not 0\.$/,
    'minPrice must be above 0 for a ratio, not 0. For prices of any sign, send "objective": "shortfall".',
  ],
  [
    /^There are only 17 samples\./,
    'Open rentals say less than ended ones, so these 17 count as only 14.8.',
  ],
];

/** On a file with dates, the releases let these rules learn lengths that had not yet ended. */
const LOOKED_AHEAD = { line: /^backtest ski-rental (?!.*--order)/, rules: ['history', 'learner'] };

/** This session's deadline and limit leave no rule room to lose the 18.39 that the release promised. */
const TIGHTER = { id: 'limited', shortfall: { expected: 12.5, ifRight: 12.5, worst: 12.5 } };

/** The releases put a ladder's orders on the curve. The best orders lie elsewhere, and promise more. */
const LADDER = ['ladder', 'ladderGuarantee', 'ladderShortfall'];

/** Lists that may gain entries, each with the field that names an entry. */
const GROWING_LISTS: Record<string, string> = { warnings: 'code', rules: 'rule' };

export function breaks(sent: any, released: any, present: any): string[] {
  const [before, after] = [released.body ?? released.resolved, present.body ?? present.resolved];
  const choosesSolver = sent.body?.solver !== 'highs';
  const keepsCap = after?.ladderGuarantee?.robustness <= sent.body?.maxRobustness + ROUNDING;
  const expected = mapFields(released, (key, value) => {
    if (key === 'solver' && choosesSolver) return undefined;
    if (LADDER.includes(key)) return undefined;
    if (key === 'warnings' && keepsCap) {
      return value.filter(({ code }: any) => code !== 'ladder_exceeds_max_robustness');
    }
    if (key === 'shortfall' && before?.id === TIGHTER.id) return TIGHTER.shortfall;
    if (LOOKED_AHEAD.line.test(sent.line) && LOOKED_AHEAD.rules.includes(value?.rule)) {
      return { rule: value.rule };
    }
    return key === 'detail' ? shortNumbers(reworded(value)) : value;
  });
  const actual = mapFields(withoutNewEntries(released, present), (key, value) =>
    key === 'detail' ? shortNumbers(value) : value,
  );

  const found = differences(expected, actual, '', {
    allowNewFields: true,
    tolerance: toleranceFor(sent, before, after),
  });
  for (const field of ['guarantee', 'ladderGuarantee']) {
    const [promised, promises] = [before?.[field]?.drcr, after?.[field]?.drcr];
    if (promised && !(promises <= promised * (1 + ROUNDING))) {
      found.push(`The DRCR of ${field} rose from ${promised} to ${promises}.`);
    }
  }
  return found;
}

function toleranceFor(sent: any, before: any, after: any) {
  if (before?.solver !== after?.solver) return OTHER_SOLVER;
  return before?.guarantee || sent.line?.startsWith('backtest search') ? TIE : ROUNDING;
}

function mapFields(value: unknown, change: (key: string, value: any) => unknown) {
  return JSON.parse(JSON.stringify(value, change));
}

function reworded(detail: string) {
  return REWORDINGS.reduce((text, [old, replacement]) => text.replace(old, replacement), detail);
}

function shortNumbers(text: string) {
  return text.replace(/\d+\.\d{9,}/g, (digits) => Number(digits).toPrecision(9));
}

function withoutNewEntries(released: any, present: any, key = ''): any {
  if (!released || !present || typeof present !== 'object') return present;
  if (!Array.isArray(present)) {
    return Object.fromEntries(
      Object.entries(present).map(([field, value]) => [
        field,
        withoutNewEntries(released[field], value, field),
      ]),
    );
  }
  const name = GROWING_LISTS[key];
  if (name) {
    return present.filter((entry) => released.some((old: any) => old[name] === entry[name]));
  }
  return present.map((entry, at) => withoutNewEntries(released[at], entry));
}
