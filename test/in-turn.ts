/** Runs the test files that it is given one after another, in this process. */
import t from 'tap';

// An early exit must not pass for the files that it left out.
const fail = () => (process.exitCode = 1);
process.on('exit', fail);

/**
 * Each file is loaded by a test, which queues the next behind that file's own. The queue is thus
 * never empty before the end, which matters because tap ends an idle run that has a teardown.
 */
function load([file, ...rest]: string[]) {
  t.test(file ?? 'every file has run', { buffered: false }, async (loading) => {
    if (!file) return void process.off('exit', fail);
    t.jobs = 1;
    await loading.resolves(import(`../${file.replace(/ts$/, 'js')}`), 'it loads');
    load(rest);
  });
}

load(process.argv.slice(2));
