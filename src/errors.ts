/** The catalogue of everything that can go wrong or be doubtful. docs/errors.md mirrors it. */
export const errorCodes = {
  invalid_json: { status: 400, title: 'The body is not JSON' },
  invalid_request: { status: 400, title: 'The request is wrong' },
  unsupported_option: { status: 400, title: 'The option does not apply' },
  price_out_of_bounds: { status: 400, title: 'The price is outside the bounds' },
  unauthorized: { status: 401, title: 'An API key is needed' },
  foreign_origin: { status: 403, title: 'Pages from other origins are refused' },
  read_only_key: { status: 403, title: 'The key may only read' },
  not_found: { status: 404, title: 'Not found' },
  timed_out: { status: 408, title: 'The client took too long' },
  id_conflict: { status: 409, title: 'The id is taken' },
  seq_conflict: { status: 409, title: 'The tick conflicts with an earlier one' },
  session_closed: { status: 409, title: 'The session is closed' },
  too_large: { status: 413, title: 'The input is too large' },
  unsupported_media_type: { status: 415, title: 'The content type is not supported' },
  robustness_unreachable: { status: 422, title: 'No policy is that robust' },
  rate_limited: { status: 429, title: 'Too many requests' },
  headers_too_large: { status: 431, title: 'The headers are too large' },
  internal_error: { status: 500, title: 'The service has a fault' },
  overloaded: { status: 503, title: 'The service is overloaded' },
  solver_failed: { status: 503, title: 'The solver gave no usable policy' },
  storage_unavailable: { status: 503, title: 'The database is unavailable' },
  shutting_down: { status: 503, title: 'The service is shutting down' },
} as const;

export const warningCodes = [
  'prediction_rounded',
  'prediction_clipped',
  'prediction_sorted',
  'prediction_outlived',
  'prediction_unhelpful',
  'few_samples',
  'confidence_misstated',
  'buying_never_pays',
  'price_never_applies',
  'history_too_short',
  'ladder_exceeds_max_robustness',
  'ladder_exceeds_max_shortfall',
  'guarantee_in_expectation',
  'price_out_of_bounds',
  'lesson_skipped',
  'seq_reused',
  'plan_unguarded',
  'paths_out_of_bounds',
  'interval_of_several_prices',
  'guarantee_replaced',
  'cap_out_of_reach',
  'quantity_left',
  'growth_learned',
  'growth_looks_like_units',
  'confidence_too_low',
  'max_loss_reached',
  'level_clipped',
  'level_above_capacity',
  'import_limit_exceeded',
  'schedule_unproven',
  'target_out_of_reach',
  'cannot_charge',
  'target_missing',
  'history_in_another_unit',
] as const;

export type ProblemCode = keyof typeof errorCodes;

export interface Warning {
  code: (typeof warningCodes)[number];
  detail: string;
}

/** A warning for each code that has a detail. */
export function warningsFrom(details: { [Code in Warning['code']]?: string | false }): Warning[] {
  const all = Object.entries(details).map(([code, detail]) => ({ code, detail }) as Warning);
  return all.filter(({ detail }) => detail);
}

export interface FieldError {
  /** An RFC 6901 pointer into the request. */
  pointer: string;
  detail: string;
}

export interface ProblemDetails {
  type: string;
  title: string;
  status: number;
  code: ProblemCode;
  detail: string;
  errors: FieldError[];
  /** On a 422: the lowest cap that succeeds, or null if the cap must be left out. */
  lowestPossible?: number | null;
}

/** An error that the caller can act on. It serialises as an RFC 9457 problem. */
export class Problem extends Error {
  override readonly name = 'Problem';
  readonly status: number;
  declare readonly lowestPossible?: number | null;

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly errors: FieldError[] = [],
    options?: ErrorOptions & Pick<ProblemDetails, 'lowestPossible'>,
  ) {
    super(detail, options);
    this.status = errorCodes[code].status;
    if (options?.lowestPossible !== undefined) this.lowestPossible = options.lowestPossible;
  }

  /** Rebuilds a problem that has crossed between threads as JSON. */
  static fromJSON({ code, detail, errors, lowestPossible }: ProblemDetails): Problem {
    return new Problem(code, detail, errors, { lowestPossible });
  }

  /** The same problem, as seen from a request that holds the faulty part at `pointer`. */
  within(pointer: string): Problem {
    const errors = this.errors.map((error) => ({ ...error, pointer: pointer + error.pointer }));
    return Problem.fromJSON({ ...this.toJSON(), detail: `At ${pointer}: ${this.message}`, errors });
  }

  toJSON(): ProblemDetails {
    const { code, status, message: detail, errors, lowestPossible } = this;
    const { title } = errorCodes[code];
    const details = { type: `urn:whento:problem:${code}`, title, status, code, detail, errors };
    return lowestPossible === undefined ? details : { ...details, lowestPossible };
  }
}

/** A user's mistake. Any error that is not a `Problem` is a bug. */
export function badInput(detail: string): Problem {
  return new Problem('invalid_request', detail);
}

export function fieldProblem(
  pointer: string,
  detail: string,
  code: ProblemCode = 'invalid_request',
): Problem {
  return new Problem(code, detail, [{ pointer, detail }]);
}

/** Refuses a field that is valid by itself, but cannot be honoured beside the others. */
export function refuseOption(field: string, detail: string): never {
  throw fieldProblem(`/${field}`, detail, 'unsupported_option');
}

/** Returns a problem as a value, so that one bad item need not fail its neighbours. */
export function attempt<T>(work: () => T): T | Problem {
  try {
    return work();
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}
