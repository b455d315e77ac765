/** Inputs are kept in the URL fragment, which a browser never sends to a server: `#rent?buyCost=4200`. */
import type { Inputs } from './form/form.js';

export function readAddress(): { name: string; inputs?: Inputs } {
  const [name = '', ...query] = location.hash.slice(1).split('?');
  if (query.length === 0) return { name };
  return { name, inputs: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}

export function addressOf(name: string, inputs: Inputs): string {
  return new URL(`#${name}?${new URLSearchParams(inputs).toString()}`, location.href).href;
}
