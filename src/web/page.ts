/** The interface that each problem implements to get a view in the playground. */
import type { Post } from './api.js';
import type { Form, Inputs } from './form/form.js';

/** An example. Every price and history in it is made up. */
export interface Preset {
  id: string;
  title: string;
  story: string;
  /** The inputs that differ from the form's defaults. */
  inputs: Inputs;
}

export interface Page<Request = unknown, Answer = unknown> {
  /** Identifies the view in the URL fragment. */
  name: string;
  /** The text of its tab. */
  title: string;
  /** The problem, as `POST /backtests/{problem}` names it. */
  problem: string;
  /** The decision route. It also accepts the `request` in a backtest's report. */
  path: string;
  /** Set if a file is enough for today's decision. A battery also needs its current level. */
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
  /** The requests to show as curl commands. Default: the request, posted to `path`. */
  posts?(request: Request): Post[];
  ask(request: Request): Promise<Answer>;
  draw(form: Form, request: Request, answer: Answer): void;
}
