const CONFIRMATION_MS = 1500;

export function copyOnClick(button: HTMLElement, text: () => string): void {
  const label = button.textContent;
  const confirm = (isCopied: boolean): void => {
    button.textContent = isCopied ? 'Copied' : 'Not copied';
    setTimeout(() => (button.textContent = label), CONFIRMATION_MS);
  };
  button.addEventListener('click', () => void copy(text()).then(confirm));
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
