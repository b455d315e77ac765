/** Where the package is, and which version. It finds itself by name, from the sources or the build. */
import { createRequire } from 'node:module';
import { dirname } from 'node:path';

const require = createRequire(import.meta.url);

export const packageRoot = dirname(require.resolve('whento/package.json'));
export const { version, description } = require('whento/package.json') as {
  version: string;
  description: string;
};
