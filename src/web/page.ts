/** What sets one problem's view apart. */
import type { Post } from './api.js';
import type { Form, Inputs } from './form/form.js';

/** An example. Every price and history in it is made up. */
export interface Preset {
  id: string;
  title: string;
  story: string;
  /** What differs from the form's own values. */
  inputs: Inputs;
}

export interface Page<Request = unknown, Answer = unknown> {
  /** In the address, and on its tab. */
  name: string;
  title: string;
  /** The problem, as `POST /backtests/{problem}` names it. */
  problem: string;
  /** The route that takes the request which a backtest deploys. */
  path: string;
  /** Whether a file says all that today's decision needs. It does not know a battery's level. */
  decidesFromFile?: true;
  presets: Preset[];
  /** What kind of file to drop, and the fields that say how to replay it. */
  fileHint: string;
  fileFields: HTMLElement[];
  fields: HTMLElement[];
  figures: HTMLElement[];
  /** Fills in whatever follows from other inputs. `edited` is the field that the user changed. */
  derive?(form: Form, edited?: string): void;
  read(form: Form): Request;
  /** The calls to show. Default: the request, posted to `path`. */
  posts?(request: Request): Post[];
  ask(request: Request): Promise<Answer>;
  draw(form: Form, request: Request, answer: Answer): void;
}
