import { button } from './dom.js';

const CONFIRMATION_MS = 1500;

export function copyButton(label: string, text: () => string): HTMLElement {
  const confirm = (isCopied: boolean): void => {
    node.textContent = isCopied ? 'Copied' : 'Not copied';
    setTimeout(() => (node.textContent = label), CONFIRMATION_MS);
  };
  const node = button(label, () => void copy(text()).then(confirm));
  return node;
}

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page served over plain HTTP from another machine has no `navigator.clipboard`.
    const supply = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', supply);
    const isCopied = document.execCommand('copy');
    document.removeEventListener('copy', supply);
    return isCopied;
  }
}
