import { useSyncExternalStore } from 'react';

export const themes = ['system', 'light', 'dark'] as const;
type Theme = (typeof themes)[number];

const storageKey = 'andon.theme';

const storedTheme = (): Theme =>
  themes.find((theme) => theme === localStorage.getItem(storageKey)) ?? 'system';

function subscribe(onChange: () => void): () => void {
  addEventListener('storage', onChange);
  return () => removeEventListener('storage', onChange);
}

export function followTheme(): void {
  const apply = () => document.documentElement.setAttribute('data-theme', storedTheme());
  apply();
  subscribe(apply);
}

export function setTheme(theme: Theme): void {
  localStorage.setItem(storageKey, theme);
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent('storage'));
}

export const useTheme = (): Theme => useSyncExternalStore(subscribe, storedTheme);
