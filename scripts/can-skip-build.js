// Exits with 0 when `prepare` has no need to build. In a checkout, `npx whento` links the package
// into npm's cache and runs `prepare` again, which would rewrite dist/ under a running server.
import { existsSync } from 'node:fs';

const isNpx = process.env.npm_command === 'exec';
process.exitCode = isNpx && existsSync('dist/src/cli/main.js') ? 0 : 1;
