import { useSyncExternalStore } from 'react';

export type Theme = 'light' | 'dark';

const STORAGE_KEY = 'roomcast-theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const listeners = new Set<() => void>();
const root = document.documentElement;

const systemTheme = (): Theme => (systemIsDark.matches ? 'dark' : 'light');
const notify = (): void => listeners.forEach((listener) => listener());

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Browsers can be set to refuse storage; the choice then lasts until the page is closed. */
function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {
    return;
  }
}

export function restoreTheme(): void {
  withStorage((storage) => {
    const saved = storage.getItem(STORAGE_KEY);
    if (saved === 'light' || saved === 'dark') root.dataset.theme = saved;
  });
  systemIsDark.addEventListener('change', notify);
}

/** Choosing the system's own theme goes back to following the system. */
export function chooseTheme(theme: Theme): void {
  if (theme === systemTheme()) {
    delete root.dataset.theme;
    withStorage((storage) => storage.removeItem(STORAGE_KEY));
  } else {
    root.dataset.theme = theme;
    withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
  }
  notify();
}

export function useTheme(): Theme {
  return useSyncExternalStore(subscribe, () => (root.dataset.theme as Theme | undefined) ?? systemTheme());
}
