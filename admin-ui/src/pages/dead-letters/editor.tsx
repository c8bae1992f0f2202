import type { DeadLetter, Session } from '@roomcast/shared/api';
import { RotateCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useLimits } from '../../api/session.ts';
import { Editor } from '../../components/field.tsx';
import { Section } from '../../components/layout.tsx';
import { Notice } from '../../components/tone.tsx';
import { indentJson, isJson } from '../../lib/json-text.ts';
import { jsonProblem, triggerProblem } from '../../lib/validate.ts';
import { asLatin1, base64Problem } from './binary.ts';

export interface Correction {
  body: string;
  body_encoding?: 'base64';
}

interface Rules {
  draft: string;
  problemOf: (text: string) => string | undefined;
  approval: string;
  encoding?: 'base64';
}

function rulesFor({ source, body, body_encoding: encoding }: DeadLetter, limits: Session['limits']): Rules {
  if (source === 'trigger') {
    return {
      draft: indentJson(encoding ? asLatin1(body) : body),
      problemOf: (text) => triggerProblem(text, limits),
      approval: 'This is a valid trigger.',
    };
  }
  if (encoding) return { draft: body, problemOf: base64Problem, approval: 'This is valid base64.', encoding };
  if (isJson(body)) return { draft: body, problemOf: jsonProblem, approval: 'This is valid JSON.' };
  return { draft: body, problemOf: () => undefined, approval: 'It is sent as it stands.' };
}

interface LetterEditorProps {
  letter: DeadLetter;
  isBusy: boolean;
  onRetry: (correction: Correction) => void;
  onCancel: () => void;
}

export function LetterEditor({ letter, isBusy, onRetry, onCancel }: LetterEditorProps): ReactNode {
  const limits = useLimits();
  const [{ draft, problemOf, approval, encoding }] = useState(() => rulesFor(letter, limits));
  const [text, setText] = useState(draft);
  const problem = problemOf(text);
  return (
    <Section title="Corrected body">
      {letter.body_encoding && (
        <p className="muted small">
          The body is not UTF-8. It is shown{' '}
          {encoding ? 'as base64' : 'as if it were Latin-1, and will be sent as UTF-8'}.
        </p>
      )}
      <Editor label="Corrected body" text={text} onChange={setText} problem={problem} autoFocus>
        <Notice tone="ok">{approval}</Notice>
      </Editor>
      <div className="row">
        <button className="button push" onClick={onCancel}>
          Cancel
        </button>
        <button
          className="button primary"
          disabled={problem !== undefined || isBusy}
          onClick={() => onRetry({ body: text, body_encoding: encoding })}
        >
          <RotateCw />
          Retry with this body
        </button>
      </div>
    </Section>
  );
}
