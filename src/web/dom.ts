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

export function button(text: string, onClick: () => void): HTMLElement {
  const made = Object.assign(element('button', '', text), { type: 'button' });
  made.addEventListener('click', onClick);
  return made;
}
