// Loads TypeScript from tsx's cache. Unlike `--import tsx`, this also reaches the solver's workers.
import { register } from 'tsx/esm/api';

register();
