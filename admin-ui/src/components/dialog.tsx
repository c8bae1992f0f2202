import { X } from 'lucide-react';
import { useId, useLayoutEffect, useRef, type ReactNode } from 'react';
import { useUrlState } from '../lib/url-state.ts';

interface DialogProps {
  kind: 'drawer' | 'prompt';
  title: string;
  onClose: () => void;
  children: ReactNode;
}

/** A modal dialog, open while it is mounted. The browser traps the focus and gives it back. */
export function Dialog({ kind, title, onClose, children }: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.focus();
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={ref}
      className={kind}
      aria-labelledby={titleId}
      tabIndex={-1}
      // React passes a nested dialog's events up, so each handler checks whose they are.
      onClose={(event) => event.target === ref.current && onClose()}
      onMouseDown={(event) => event.target === ref.current && onClose()}
    >
      <div className="dialog-frame">
        <header className="row">
          <h2 id={titleId}>{title}</h2>
          <button className="button quiet icon" aria-label="Close" onClick={onClose}>
            <X />
          </button>
        </header>
        <div className="dialog-body" tabIndex={kind === 'drawer' ? 0 : undefined}>
          <div className="stack">{children}</div>
        </div>
      </div>
    </dialog>
  );
}

/** The detail of the row that the address names as `open`. */
export function Drawer({ title, children }: { title: string; children: ReactNode }): ReactNode {
  const { go } = useUrlState();
  return (
    <Dialog kind="drawer" title={title} onClose={() => go({ open: undefined })}>
      {children}
    </Dialog>
  );
}
