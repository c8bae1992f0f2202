import { createContext, use, useCallback, useEffect, useRef, useState, type ReactNode } from 'react';
import { Notice } from './tone.tsx';

const SHOWN_MS = 5000;
const ToastContext = createContext<(message: string) => void>(() => {});

/** Returns a function that briefly confirms an action. */
export const useToast = (): ((message: string) => void) => use(ToastContext);

export function ToastProvider({ children }: { children: ReactNode }): ReactNode {
  const [toast, setToast] = useState<{ message: string }>();
  const show = useCallback((message: string) => setToast({ message }), []);
  const ref = useRef<HTMLDivElement>(null);

  useEffect(() => {
    // Only a popover can lie above a modal dialog.
    const popover = ref.current;
    if (!toast || !popover) return;
    popover.showPopover();
    const timer = setTimeout(() => setToast(undefined), SHOWN_MS);
    return () => {
      clearTimeout(timer);
      popover.hidePopover();
    };
  }, [toast]);

  return (
    <ToastContext value={show}>
      {children}
      <div role="status">
        <div ref={ref} className="toast" popover="manual">
          {toast && <Notice tone="ok">{toast.message}</Notice>}
        </div>
      </div>
    </ToastContext>
  );
}
