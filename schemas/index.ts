/** Request validation, the API's types and the OpenAPI document all come from these schemas. */
export * from './battery.js';
export { components, ref } from './builders.js';
export * from './backtests.js';
export * from './common.js';
export * from './fleet.js';
export * from './learners.js';
export * from './prediction.js';
export * from './rentals.js';
export * from './search.js';
export * from './sessions.js';
export * from './ski-rental.js';
