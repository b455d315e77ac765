/** A session's request, checked. An option that cannot be honoured is refused. */
import { createHash } from 'node:crypto';
import type * as api from '../../../../schemas/index.js';
import { identifyForm } from '../../../core/prediction/forms.js';
import { fieldProblem, refuseOption } from '../../../errors.js';
import { countUnits, readSize, wholeLots } from '../maths/trading/order.js';
import type { SessionSettings, SessionTerms } from './record.js';

export const ADVISED_TAKES_NONE = 'An advised session follows its advice, and takes no prediction.';

const DEFAULTS = {
  side: 'sell',
  quantity: 1,
  objective: 'ratio',
  solver: 'auto',
  onOutOfBounds: 'accept',
  advised: false,
  explain: false,
} as const;

export function readSettings({ id: _id, ...request }: api.SessionRequest): SessionSettings {
  const settings = { ...DEFAULTS, ...request };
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
      'paths need a session with a deadline. Create it with ticks, the length of a path.',
    );
  }
  if (form === 'quantiles' && maxPerTick !== undefined) {
    refuseOption(
      'prediction/quantiles',
      'With maxPerTick hindsight trades at several prices, which quantiles do not bound. Send intervals or paths.',
    );
  }
}

/** No ratio is promised to a session that was sent a limit on each tick, however loose. */
export function hasRatioFigures({ maxPerTick }: Pick<SessionSettings, 'maxPerTick'>): boolean {
  return maxPerTick === undefined;
}

type LimitTerms = 'quantity' | 'lotSize' | 'ticks' | 'maxPerTick' | 'objective' | 'maxRobustness';

export function assertLimit(settings: Pick<api.SessionRequest, LimitTerms>): void {
  const { maxPerTick, ticks, quantity, lotSize } = settings;
  if (maxPerTick === undefined) return;
  if (ticks === undefined) {
    refuseOption('maxPerTick', 'maxPerTick needs a deadline, to start trading in time. Add ticks.');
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
