/** Runs test files one after another in this process, while other processes take from the same list. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';

const [claims, ...files] = process.argv.slice(2);

// An early exit must not pass for the files that it left out.
const fail = () => (process.exitCode = 1);
process.on('exit', fail);

/** Of all the processes that try to make one folder, exactly one succeeds. */
function claim(file: string) {
  try {
    mkdirSync(join(claims!, encodeURIComponent(file)));
    return true;
  } catch (error: any) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

/**
 * Each file is loaded by a test, which queues the next behind that file's own. The queue is thus
 * never empty before the end, which matters because tap ends an idle run that has a teardown.
 */
function loadNext() {
  t.test('the next file', { buffered: false }, async (loading) => {
    const file = files.find(claim);
    if (!file) return void process.off('exit', fail);
    t.jobs = 1;
    await loading.resolves(import(`../${file.replace(/ts$/, 'js')}`), `${file} loads`);
    loadNext();
  });
}

loadNext();
