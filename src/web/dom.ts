/** Elements are built from text nodes only, so nothing that a user or the service says can become markup. */

/** False, null and undefined are skipped, so that callers can pass `condition && child`. */
export type Child = Node | string | false | null | undefined;

type Tags = HTMLElementTagNameMap;

/** A string in place of the properties is the class name. */
export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: string | Partial<Tags[Tag]>,
  ...children: Child[]
): Tags[Tag] {
  const node = document.createElement(tag);
  Object.assign(node, typeof properties === 'string' ? { className: properties } : properties);
  fill(node, ...children);
  return node;
}

export function fill(node: Element, ...children: Child[]): void {
  node.replaceChildren(...(children.filter(Boolean) as (Node | string)[]));
}

export function button(text: string, onClick: () => unknown, className = ''): HTMLButtonElement {
  return element('button', { type: 'button', className, onclick: onClick }, text);
}

export function hint(text: string): HTMLElement {
  return element('p', 'hint', text);
}
