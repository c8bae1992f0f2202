import { Keyboard } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { Dialog } from '../components/dialog.tsx';
import { Facts } from '../components/layout.tsx';
import { PAGES } from './pages.ts';

const KEYS: [action: string, keys: string][] = [
  ['Search', '/'],
  ['Next row', 'j'],
  ['Previous row', 'k'],
  ['Open the row', 'Enter'],
  ['Select the row', 'x'],
  ['Close', 'Esc'],
  ...PAGES.map(({ title, key }): [string, string] => [title, `g ${key}`]),
];

function isForUs(event: KeyboardEvent): boolean {
  const isTyping = (event.target as Element).matches('textarea, select, input:not([type=checkbox])');
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  return !isTyping && !hasModifier && !document.querySelector('dialog[open]');
}

function moveFocus(step: number): void {
  const links = [...document.querySelectorAll<HTMLElement>('.row-link')];
  const current = links.findIndex((link) => link.closest('tr, li')?.contains(document.activeElement));
  links[Math.max(0, current + step)]?.focus();
}

const ACTIONS: Record<string, () => void> = {
  '/': () => document.querySelector<HTMLElement>('main input:not([type=checkbox])')?.focus(),
  j: () => moveFocus(1),
  k: () => moveFocus(-1),
  x: () => document.activeElement?.closest('tr')?.querySelector<HTMLElement>('[type=checkbox]')?.click(),
};

/** Listens for the shortcuts, and has the button that lists them. */
export function Shortcuts(): ReactNode {
  const [, navigate] = useLocation();
  const [isListed, setListed] = useState(false);

  useEffect(() => {
    let previous = '';
    function onKeyDown(event: KeyboardEvent): void {
      if (!isForUs(event)) return;
      const page = previous === 'g' ? PAGES.find(({ key }) => key === event.key) : undefined;
      const action = event.key === '?' ? () => setListed(true) : ACTIONS[event.key];
      previous = event.key;
      if (page) navigate(page.path);
      else if (action) action();
      else return;
      event.preventDefault();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [navigate]);

  return (
    <>
      <button
        className="button quiet icon wide-only"
        aria-label="Keyboard shortcuts"
        title="Keyboard shortcuts (?)"
        onClick={() => setListed(true)}
      >
        <Keyboard />
      </button>
      {isListed && (
        <Dialog kind="prompt" title="Keyboard shortcuts" onClose={() => setListed(false)}>
          <Facts facts={KEYS.map(([action, keys]) => [action, <kbd>{keys}</kbd>])} />
        </Dialog>
      )}
    </>
  );
}
