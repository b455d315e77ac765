/** `npm run bench` runs every part; `npm run bench -- solvers memory` only those. It needs wrk. */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { battery } from './battery/speed.js';
import { files } from './files.js';
import { fleetMigration, fleetSavings, fleetSpeed } from './fleet.js';
import { postgres, saturation, scaling } from './http.js';
import { ladders } from './ladders.js';
import { memory } from './memory.js';
import { plans } from './plans.js';
import { priceLists } from './price-lists.js';
import { rentalReplay, rentalReport, rentalWorlds } from './rentals.js';
import { needsData } from './results/data.js';
import { homes } from './results/homes.js';
import { learning } from './results/learning.js';
import { realTime, trading } from './results/markets.js';
import { regret } from './results/regret.js';
import { commitments, rentals } from './results/usage.js';
import { soak } from './soak.js';
import { solvers } from './solvers.js';
import { baseline, throughput } from './throughput.js';

/** The tables of docs/results.md. The name `results` runs them all. */
const results = {
  'real-time': needsData(realTime),
  homes,
  commitments: needsData(commitments),
  'fleet-shapes': fleetSavings,
  'fleet-migration': fleetMigration,
  rentals: needsData(rentals),
  'rental-worlds': rentalWorlds,
  'rental-replay': needsData(rentalReplay),
  trading: needsData(trading),
};

const parts: Record<string, (folder: string) => unknown> = {
  throughput,
  baseline,
  solvers,
  'price-lists': priceLists,
  plans,
  ladders,
  fleet: fleetSpeed,
  battery,
  files,
  postgres,
  saturation,
  scaling,
  memory,
  'rental-report': rentalReport,
  soak,
  learning,
  regret,
  ...results,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const chosen = names.flatMap((name) => (name === 'results' ? Object.keys(results) : name));
if (chosen.some((name) => !(name in parts))) {
  throw new Error(`The parts are: ${Object.keys(parts).join(', ')}.`);
}

console.log(`${cpus().length} cores, ${cpus()[0]?.model}, Node ${process.version}\n`);
// Not in the system's temporary folder, which may be in memory, where a sync is free.
const folder = mkdtempSync(join(import.meta.dirname, 'scratch-'));
try {
  for (const name of chosen) await parts[name]!(folder);
} finally {
  rmSync(folder, { recursive: true });
}
