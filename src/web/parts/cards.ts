/** The parts from which every answer is built. */
import { button, type Child, element, hint } from '../dom.js';

export type Figure = [name: string, value: string, aside?: string];

export interface Answer {
  headline: string;
  /** Draws the headline as good or bad news. */
  tone?: 'good' | 'bad';
  warnings?: { detail: string }[];
  /** The service's own sentences. */
  summary?: string;
  figures?: Figure[];
  /** Says what the figures measure. */
  caption?: string;
}

const CONFIRMATION_MS = 1500;

export function answerCard(answer: Answer): HTMLElement {
  const { headline, tone = '', warnings = [], summary, figures, caption } = answer;
  return element(
    'div',
    `card answer ${tone}`,
    element('h2', '', headline),
    ...warnings.map(({ detail }) => element('p', 'warning', detail)),
    summary && element('p', 'summary', summary),
    figures && figureList(figures),
    caption && hint(caption),
  );
}

export function figureList(figures: Figure[]): HTMLElement {
  const items = figures.map(([name, value, aside]) =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', '', value),
      aside && element('dd', 'hint', aside),
    ),
  );
  return element('dl', '', ...items);
}

export function card(title: string, ...parts: Child[]): HTMLElement {
  return element(
    'section',
    { className: 'card', ariaLabel: title },
    element('h3', '', title),
    ...parts,
  );
}

export function bullets(sentences: string[]): HTMLElement {
  return element('ul', '', ...sentences.map((sentence) => element('li', '', sentence)));
}

/** The first `textColumns` are set left, and the others right. A large table scrolls in its box. */
export function table(header: string[], rows: Child[][], textColumns = 1): HTMLElement {
  const line = (tag: 'th' | 'td', cells: Child[]): HTMLElement =>
    element(
      'tr',
      '',
      ...cells.map((cell, at) => element(tag, at < textColumns ? 'text' : '', cell)),
    );
  const head = element('thead', '', line('th', header));
  const body = element('tbody', '', ...rows.map((cells) => line('td', cells)));
  return element('div', { className: 'table', tabIndex: 0 }, element('table', '', head, body));
}

export function requestCard(title: string, commands: string, link?: string): HTMLElement {
  const buttons = element(
    'div',
    'buttons',
    copyButton('Copy', commands),
    link && copyButton('Copy a link to this page', link),
  );
  const node = card(title, element('pre', { tabIndex: 0 }, commands), buttons);
  node.classList.add('screen-only');
  return node;
}

function copyButton(label: string, text: string): HTMLElement {
  // The asynchronous clipboard API is missing on a page that is served over plain HTTP.
  const supply = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  const node = button(label, () => {
    document.addEventListener('copy', supply);
    node.textContent = document.execCommand('copy') ? 'Copied' : 'Not copied';
    document.removeEventListener('copy', supply);
    setTimeout(() => (node.textContent = label), CONFIRMATION_MS);
  });
  return node;
}
