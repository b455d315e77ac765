/** A session's request, checked. An option that cannot be honoured is refused. */
import { createHash } from 'node:crypto';
import type * as api from '../../../../schemas/index.js';
import { identifyForm } from '../../../core/prediction/forms.js';
import { fieldProblem, refuseOption } from '../../../errors.js';
import { countUnits, readSize, wholeLots } from '../maths/trading/order.js';
import type { SessionDefaults, SessionSettings, SessionTerms } from './record.js';

export const ADVISED_TAKES_NONE = 'An advised session follows its advice, and takes no prediction.';

export const DEFAULTS: SessionDefaults = {
  side: 'sell',
  quantity: 1,
  objective: 'ratio',
  solver: 'auto',
  onOutOfBounds: 'confirm',
  advised: false,
  sized: false,
  explain: false,
};

export function readSettings(
  { id: _id, ...request }: api.SessionRequest,
  defaults = DEFAULTS,
): SessionSettings {
  const settings = { ...defaults, ...request };
  assertSized(settings);
  if (settings.deadline !== undefined && settings.ticks !== undefined) {
    refuseOption('deadline', 'deadline and ticks are two ways to end a session. Send only one.');
  }
  assertLimit(settings);
  assertPlan(settings);
  assertPrediction(settings, settings.prediction);
  return settings;
}

/** The settings with a digest in place of any paths. A retry is compared with these. */
export function storedSettings(settings: SessionSettings): SessionTerms['settings'] {
  const { prediction } = settings;
  if (!prediction?.paths) return settings;
  const pathsDigest = digestPaths(prediction.paths);
  return { ...settings, prediction: withoutPaths(prediction), pathsDigest };
}

export function digestPaths(paths: readonly number[][]): string {
  const digest = createHash('sha256');
  for (const path of paths) digest.update(new Float64Array(path));
  return digest.digest('base64');
}

export function withoutPaths({ paths: _paths, ...rest }: api.Prediction): api.Prediction {
  return rest;
}

/** Refuses a first or revised prediction that this session cannot follow. */
export function assertPrediction(
  { ticks, maxPerTick, advised }: SessionSettings,
  prediction?: api.Prediction,
): void {
  const form = identifyForm(prediction);
  if (advised && form) refuseOption('prediction', ADVISED_TAKES_NONE);
  if (form === 'paths' && ticks === undefined) {
    refuseOption(
      'prediction/paths',
      'paths need a known number of ticks. Create the session with ticks, the length of a path.',
    );
  }
  if (form === 'quantiles' && maxPerTick !== undefined) {
    refuseOption(
      'prediction/quantiles',
      'With maxPerTick hindsight trades at several prices, which quantiles do not bound. Send intervals or paths.',
    );
  }
}

/** No ratio is promised to a session that has sizes or a limit on each tick, however loose. */
export function hasRatioFigures({ maxPerTick, sized }: SessionSettings): boolean {
  return maxPerTick === undefined && !sized;
}

/** Whether a repeated tick could trade again or use up the deadline, so that ticks need numbers. */
export function requiresSeq({ ticks, deadline, advised, sized }: SessionSettings): boolean {
  return ticks !== undefined || deadline !== undefined || advised || sized;
}

/** A sized session's worst case is proven only for one unguarded ladder, and only in money. */
function assertSized(settings: SessionSettings): void {
  if (!settings.sized) return;
  const noGuard =
    'a guard cannot count on the size that it needs. For a lower worst case, lower the confidence';
  const obstacles: [field: string, sent: unknown, reason: string][] = [
    [
      'ticks',
      settings.ticks,
      'sizes decide how many ticks it takes to finish. Send deadline, or a final tick',
    ],
    ['maxPerTick', settings.maxPerTick, "each tick's size is the limit. Send a smaller size"],
    [
      'prediction/paths',
      settings.prediction?.paths,
      'a schedule assumes that any amount can be traded. Send an interval or quantiles',
    ],
    [
      'advised',
      settings.advised || undefined,
      'advice needs a guard, which cannot count on the size that it needs. Leave out one of them',
    ],
    ['maxRobustness', settings.maxRobustness, noGuard],
    ['maxShortfall', settings.maxShortfall, noGuard],
    [
      'learnerId',
      settings.learnerId,
      'a learner works in ratios, which do not hold with sizes. Leave out one of them',
    ],
  ];
  for (const [field, sent, reason] of obstacles) {
    if (sent !== undefined) {
      refuseOption(
        field,
        `A sized session takes no ${field.split('/').at(-1)}, because ${reason}.`,
      );
    }
  }
  if (settings.objective !== 'shortfall') {
    refuseOption(
      'objective',
      'No ratio can be promised with sizes. Send "objective": "shortfall".',
    );
  }
}

type LimitTerms = 'quantity' | 'lotSize' | 'ticks' | 'maxPerTick' | 'objective' | 'maxRobustness';

export function assertLimit(settings: Pick<api.SessionRequest, LimitTerms>): void {
  const { maxPerTick, ticks, quantity, lotSize } = settings;
  if (maxPerTick === undefined) return;
  if (ticks === undefined) {
    refuseOption(
      'maxPerTick',
      'maxPerTick needs a known number of ticks, to start trading in time. Add ticks.',
    );
  }
  if (settings.objective !== 'shortfall') {
    refuseOption(
      'maxPerTick',
      'No ratio can be promised under a limit on each tick. Send "objective": "shortfall".',
    );
  }
  if (settings.maxRobustness !== undefined) {
    refuseOption('maxRobustness', 'No ratio can be promised with maxPerTick. Use maxShortfall.');
  }
  const units = countUnits(readSize(settings));
  if (units > ticks) {
    const detail = `${ticks} ticks of at most ${maxPerTick} cannot trade ${quantity}. That takes ${units}: raise ticks or maxPerTick.`;
    throw fieldProblem('/maxPerTick', detail);
  }
  if (lotSize !== undefined) wholeLots(maxPerTick, lotSize, 'maxPerTick');
}

function assertPlan(settings: SessionSettings): void {
  const { advised, prediction, maxRobustness, maxShortfall } = settings;
  if (!advised && !prediction?.paths) return;
  const plan = advised ? 'advised' : 'paths';
  if (settings.learnerId !== undefined) {
    refuseOption(
      'learnerId',
      `A learner makes a plan of its own. Leave out learnerId, or ${plan}.`,
    );
  }
  if (settings.solver === 'highs') {
    refuseOption('solver', `HiGHS has nothing to solve with ${plan}. Leave out solver.`);
  }
  if (advised && maxRobustness === undefined && maxShortfall === undefined) {
    refuseOption(
      'advised',
      'An advised session needs a cap for its guard to keep. Add maxShortfall or maxRobustness.',
    );
  }
  if (advised && settings.lotSize !== undefined) {
    refuseOption(
      'lotSize',
      'Advice could know how the lots are rounded, which would void the cap. Leave out lotSize.',
    );
  }
}
