/** Rewrites the examples of the reference. `npm run openapi` runs it. */
import { writeFileSync } from 'node:fs';
import { collectExamples } from './collect.js';

// One example a line, so that a change shows which example it touched.
const lines = (await collectExamples()).map((example) => JSON.stringify(example));
writeFileSync('src/http/reference/examples.json', `[\n${lines.join(',\n')}\n]\n`);
