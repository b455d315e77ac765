/**
 * The examples in the OpenAPI document. An export that has the name of a schema becomes that
 * schema's `example`: see `answer` in builders.ts.
 *
 * Figures are rounded, and long lists show only their first items. test/client/examples.test.ts
 * sends every request to a running service and compares the answers with these.
 */
export * from './backtests.js';
export * from './battery.js';
export * from './common.js';
export * from './fleet.js';
export * from './learners.js';
export * from './prediction.js';
export * from './search.js';
export * from './sessions.js';
export * from './ski-rental.js';
