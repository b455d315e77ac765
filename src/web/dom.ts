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
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

export function withData(node: HTMLElement, data: Record<string, string | undefined>): HTMLElement {
  for (const [name, value] of Object.entries(data)) {
    if (value !== undefined) node.dataset[name] = value;
  }
  return node;
}

export function button(text: string, onClick: () => void): HTMLElement {
  const node = element('button', '', text);
  node.addEventListener('click', onClick);
  return node;
}

export function figure(id: string, caption: string, ...parts: HTMLElement[]): HTMLElement {
  const node = element('figure', 'card', element('figcaption', '', caption), ...parts);
  return Object.assign(node, { id });
}

/** The first row is the header. */
export function table(...[header, ...rows]: string[][]): HTMLElement {
  const line = (tag: string, cells: string[]): HTMLElement =>
    element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
  const body = element('tbody', '', ...rows.map((cells) => line('td', cells)));
  return element('table', '', element('thead', '', line('th', header!)), body);
}
