/** The library: each decision as a function, and the whole service as a Fastify instance. */
import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import * as api from '../schemas/index.js';
import { defaults, type Settings } from './config.js';
import { refuseOption } from './errors.js';
import { jsonChecker } from './input/validate.js';
import { decideBattery } from './problems/battery/answer.js';
import { decideFleet } from './problems/fleet/answer.js';
import { decideSearch, listOrders } from './problems/search/answer.js';
import { solvePolicy } from './problems/search/policy.js';
import { readSearch } from './problems/search/read.js';
import { decideSkiRental, planSkiRental } from './problems/ski-rental/answer.js';
import { SharedSolver } from './solve/solver.js';

export type {
  BatteryDecision,
  BatteryDecisionRequest,
  FleetChange,
  FleetDecision,
  FleetDecisionRequest,
  FleetExpiry,
  FleetOffer,
  FleetPurchase,
  Guarantee,
  Interval,
  Prediction,
  Quantile,
  RentRate,
  SearchDecision,
  SearchDecisionRequest,
  SearchPolicy,
  Shortfall,
  SkiRentalDecision,
  SkiRentalDecisionRequest,
  SkiRentalPolicy,
  SkiRentalPolicyRequest,
  Tier,
} from '../schemas/index.js';
export type { ApiKey, Settings } from './config.js';
export { type FieldError, Problem, type ProblemCode, type Warning } from './errors.js';

/** Learners live in a database, so only the service has them. */
export type SearchPolicyRequest = Omit<api.SearchPolicyRequest, 'learnerId' | 'context'>;

// A caller in the same process has no key, and never leaves.
const signal = new AbortController().signal;
setMaxListeners(0, signal);
const solver = new SharedSolver(defaults).for({ owner: '', signal });

const checkSkiRentalDecision = jsonChecker(api.SkiRentalDecisionRequest);
const checkSkiRentalPolicy = jsonChecker(api.SkiRentalPolicyRequest);
const checkSearchDecision = jsonChecker(api.SearchDecisionRequest);
const checkSearchPolicy = jsonChecker(api.SearchPolicyRequest);
const checkFleetDecision = jsonChecker(api.FleetDecisionRequest);
const checkBatteryDecision = jsonChecker(api.BatteryDecisionRequest);

/** `POST /ski-rental/decision`, in process. Like the others, it rejects with a `Problem`. */
export async function skiRentalDecision(
  request: api.SkiRentalDecisionRequest,
): Promise<api.SkiRentalDecision> {
  return (await decideSkiRental(solver, checkSkiRentalDecision(request))).result;
}

/** `POST /ski-rental/policy`, in process. */
export async function skiRentalPolicy(
  request: api.SkiRentalPolicyRequest,
): Promise<api.SkiRentalPolicy> {
  return (await planSkiRental(solver, checkSkiRentalPolicy(request))).result;
}

/** `POST /search/decision`, in process. */
export async function searchDecision(
  request: api.SearchDecisionRequest,
): Promise<api.SearchDecision> {
  return (await decideSearch(solver, checkSearchDecision(request))).result;
}

/** `POST /search/policy`, in process. */
export async function searchPolicy(sent: SearchPolicyRequest): Promise<api.SearchPolicy> {
  const request = checkSearchPolicy(sent);
  if (request.learnerId !== undefined) {
    refuseOption('learnerId', 'Only the service has learners.');
  }
  const policy = await solvePolicy(solver, readSearch(request));
  return (await listOrders(solver, policy, request)).result;
}

/** `POST /fleet/decision`, in process. */
export async function fleetDecision(request: api.FleetDecisionRequest): Promise<api.FleetDecision> {
  return (await decideFleet(solver, checkFleetDecision(request))).result;
}

/** `POST /battery/decision`, in process. */
export async function batteryDecision(
  request: api.BatteryDecisionRequest,
): Promise<api.BatteryDecision> {
  return (await decideBattery(solver, checkBatteryDecision(request))).result;
}

/** The whole service, not yet listening. Its modules load here, so that a decision needs none. */
export async function buildApp(settings: Settings = {}): Promise<FastifyInstance> {
  return (await import('./app.js')).buildApp(settings);
}
