/**
 * Loaded before every test file. Tap puts its loader into each child process, which slows the start
 * and changes what signals do. Here children run as they would outside the tests.
 */
import processOnSpawn from 'process-on-spawn';

processOnSpawn.removeAllListeners();
delete process.env['NODE_OPTIONS'];
