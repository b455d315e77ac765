/** Elements are built from text nodes only, so nothing that a user or the service says can become markup. */

export function find<Found extends Element = HTMLElement>(
  selector: string,
  within: ParentNode = document,
): Found {
  return within.querySelector<Found>(selector)!;
}

export function element(
  tag: string,
  className: string,
  ...children: (Node | string)[]
): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function formatNumber(value: number, maximumSignificantDigits = 6): string {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? 'scientific' : 'standard';
  return value.toLocaleString('en', { maximumSignificantDigits, notation });
}

export function formatShare(share: number): string {
  return `${formatNumber(100 * share, 3)}%`;
}

/** How far a ratio is above 1, rounded up, so that "at most" stays true. */
export function formatExcess(ratio: number): string {
  return `${formatNumber(Math.max(0, Math.ceil((ratio - 1) * 1000 - 1e-6)) / 10, 12)}%`;
}
