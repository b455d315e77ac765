/** A backtest's report, which also prints: what was assumed, the verdict, and the figures. */
import type { BacktestReport } from '../../../schemas/index.js';
import type { Words } from '../../answers/wording.js';
import { curl, shellUrl } from '../api.js';
import { button, type Child, element, hint } from '../dom.js';
import { answerCard, bullets, card, requestCard, table } from '../parts/cards.js';
import { savingCard, savingOrLoss, verdictFigures } from '../parts/figures.js';

type Results = BacktestReport['results'];

export interface ReportSpec {
  /** The route that takes the report's request. */
  path: string;
  /** What to do today, in a few words. Without it, the verdict is the headline. */
  headline?: (report: BacktestReport, words: Words) => string;
  /** The card that says more about what to do today. */
  today?: (report: BacktestReport, words: Words) => Child | Promise<Child>;
}

interface Source {
  names: string[];
  settings: string;
  isSelling: boolean;
}

const VERDICTS = {
  better: { headline: 'whento beats the best simple rule', tone: 'good' },
  worse: { headline: 'The simple rule beats whento', tone: 'bad' },
  unclear: { headline: 'Neither rule is clearly better' },
} as const;

/** What was assumed comes first, so that nobody acts on the verdict without having seen it. */
export async function reportCards(
  { path, headline, today }: ReportSpec,
  report: BacktestReport,
  { names, settings, isSelling }: Source,
  words: Words,
): Promise<Child[]> {
  const { file, results, request } = report;
  const { verdict, lead, summary, groups, findings = [] } = results;
  const bodies = request ? (groups ? (Object.values(request) as object[]) : [request]) : [];
  const commands = bodies.map((body) => curl(shellUrl(path), body)).join('\n\n');
  return [
    card(
      `What was read from ${names.join(' and ')}, and assumed`,
      bullets([...file.remarks, ...results.notes]),
    ),
    answerCard({
      ...(headline ? { headline: headline(report, words) } : VERDICTS[verdict.outcome]),
      summary: lead ? `${lead} ${summary}` : summary,
      figures: verdictFigures(words, verdict),
      caption: 'Every decision used only the rows before it.',
    }),
    findings.length > 0 && card('What else the replay found', bullets(findings)),
    await today?.(report, words),
    groups && groupsCard(groups, words),
    savingCard(words, results.cumulative),
    totalsCard(results, words, isSelling),
    card(
      'The settings',
      hint(settings),
      button('Print this report', () => print()),
    ),
    commands && requestCard('The request that deploys whento’s rule', commands),
  ];
}

export function groupName(name: string | null): string {
  return name || '(blank)';
}

function groupsCard(groups: NonNullable<Results['groups']>, words: Words): HTMLElement {
  const rows = groups.map(({ name, verdict }) => [
    groupName(name),
    verdict.outcome,
    verdict.against,
    savingOrLoss(words, verdict.saving),
  ]);
  return card(
    'The verdict for each group',
    table(['Group', 'whento is', 'Against', 'Result'], rows, 3),
  );
}

/** The service's totals are bills, or a seller's proceeds. A negative one is named for what it is. */
function totalsCard(results: Results, words: Words, isSelling: boolean): HTMLElement {
  const { rules, verdict, hindsightTotal } = results;
  const [positive, negative] = isSelling ? ['proceeds', 'a cost'] : ['a bill', 'a profit'];
  const inWords = (total: number | null): string =>
    total === null
      ? 'no bound'
      : `${total < 0 ? negative : positive} of ${words.money(Math.abs(total))}`;
  const own = rules.find(({ rule }) => rule === verdict.rule)!;
  const simple = rules.filter(({ habit }) => habit);
  const rows = [
    [element('strong', '', 'whento'), inWords(own.total)],
    ...simple.map(({ rule, habit, total }) => [`${rule}: ${habit}`, inWords(total)]),
    ['hindsight: knowing the future', inWords(hindsightTotal)],
  ];
  return card('What each rule would have come to', table(['Rule', 'Total'], rows));
}
