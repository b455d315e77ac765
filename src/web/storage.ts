/** What the user entered outlives a reload. It is kept for this browser tab only. */

export function recall<Value>(key: string): Value | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(key) ?? 'null') as Value | null) ?? undefined;
  } catch {
    // The browser's settings may forbid storage.
    return undefined;
  }
}

export function remember(key: string, value: unknown): void {
  try {
    // Remove the old value first, so that it cannot come back if the new one does not fit.
    sessionStorage.removeItem(key);
    sessionStorage.setItem(key, JSON.stringify(value ?? null));
  } catch {
    // The page works without storage, until it is reloaded.
  }
}
