import { useId, type ReactNode } from 'react';
import { Notice } from './tone.tsx';

export function Field({
  label,
  children,
}: {
  label: string;
  children: (id: string) => ReactNode;
}): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children(id)}
    </div>
  );
}

interface EditorProps {
  label: string;
  text: string;
  onChange: (text: string) => void;
  problem: string | undefined;
  autoFocus?: boolean;
  /** Shown while there is no problem. */
  children?: ReactNode;
}

/** A box for a body, with the verdict on it underneath. */
export function Editor({ label, text, onChange, problem, autoFocus, children }: EditorProps): ReactNode {
  const verdictId = useId();
  return (
    <div className="stack tight">
      <textarea
        className="input code"
        aria-label={label}
        aria-invalid={problem !== undefined}
        aria-describedby={verdictId}
        rows={12}
        spellCheck={false}
        autoCapitalize="off"
        autoFocus={autoFocus}
        value={text}
        onChange={(event) => onChange(event.target.value)}
      />
      <div id={verdictId} className="stack tight" aria-live="polite">
        {problem === undefined ? children : <Notice tone="critical">{problem}</Notice>}
      </div>
    </div>
  );
}
