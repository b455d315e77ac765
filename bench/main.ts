/** `npm run bench` runs every part; `npm run bench -- solvers memory` only those. It needs wrk. */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { batterySavings } from './battery/savings.js';
import { battery } from './battery/speed.js';
import { files } from './files.js';
import { fleetMigration, fleetSavings, fleetSpeed } from './fleet.js';
import { postgres, saturation, scaling } from './http.js';
import { ladders } from './ladders.js';
import { learning } from './learning.js';
import { memory } from './memory.js';
import { plans } from './plans.js';
import { priceLists } from './price-lists.js';
import { regret } from './regret.js';
import { rentalReplay, rentalReport, rentalWorlds } from './rentals.js';
import { soak } from './soak.js';
import { solvers } from './solvers.js';
import { baseline, throughput } from './throughput.js';

const parts: Record<string, (folder: string) => unknown> = {
  throughput,
  baseline,
  solvers,
  'price-lists': priceLists,
  plans,
  ladders,
  fleet: fleetSpeed,
  'fleet-savings': fleetSavings,
  'fleet-migration': fleetMigration,
  battery,
  'battery-savings': batterySavings,
  files,
  postgres,
  saturation,
  scaling,
  memory,
  learning,
  'rental-worlds': rentalWorlds,
  'rental-replay': rentalReplay,
  'rental-report': rentalReport,
  regret,
  soak,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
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
