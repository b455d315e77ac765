/** Runs the test files that it is given one after another, in this process. */
import { once } from 'node:events';
import t from 'tap';

// An early exit must not pass for the files that it left out.
const fail = () => (process.exitCode = 1);
process.on('exit', fail);

for (const file of process.argv.slice(2)) {
  // tap would end the whole run at a file's first teardown, so they are kept for the file's own end.
  const teardowns: (() => unknown)[] = [];
  Object.assign(t, { jobs: 1, teardown: (step: () => unknown) => teardowns.unshift(step) });
  t.comment(file);
  await import(`../${file.replace(/ts$/, 'js')}`);
  while (!t.idle) await once(t, 'idle');
  for (const step of teardowns) await step();
}
process.off('exit', fail);
t.end();
