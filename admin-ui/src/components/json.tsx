import { memberTexts } from '@roomcast/shared';
import { Check, Copy } from 'lucide-react';
import { memo, useState, type ReactNode } from 'react';
import { formatCount, shorten } from '../lib/format.ts';
import { indentJson, isJson, kindOf, tokenize } from '../lib/json-text.ts';

/** Longer text is shown without colour, which would take an element for each token. */
const LONGEST_COLOURED = 20_000;
const LONGEST_SHOWN = 200_000;
const MOST_ROOM_KEYS = 12;
const LONGEST_ROOM_VALUE = 120;

export function Coloured({ text }: { text: string }): ReactNode {
  if (text.length > LONGEST_COLOURED) return text;
  return tokenize(text).map((token, index) =>
    token.kind === 'plain' ? (
      token.text
    ) : (
      <span key={index} className={`json-${token.kind}`}>
        {token.text}
      </span>
    ),
  );
}

/** A body: indented and coloured if it is JSON, else just as it came. */
export const Payload = memo(function Payload({ text, label }: { text: string; label: string }): ReactNode {
  const shown = text.slice(0, LONGEST_SHOWN);
  return (
    <>
      <pre className="payload" tabIndex={0} role="group" aria-label={label}>
        {isJson(shown) ? (
          <Coloured text={indentJson(shown)} />
        ) : (
          shown || <span className="muted">(empty)</span>
        )}
      </pre>
      {shown !== text && (
        <p className="muted small">
          The first {formatCount(LONGEST_SHOWN)} of {formatCount(text.length)} characters.
        </p>
      )}
    </>
  );
});

/** A room's keys and values. Strings keep their quotes, because 1 and "1" are different rooms. */
export const RoomChips = memo(function RoomChips({ json }: { json: string }): ReactNode {
  const members = [...(memberTexts(json) ?? [])];
  return (
    <code className="room">
      {members.length === 0 && <span>{shorten(json, LONGEST_ROOM_VALUE)}</span>}
      {members.slice(0, MOST_ROOM_KEYS).map(([key, value]) => (
        <span key={key}>
          <span className="json-key">{shorten(key, LONGEST_ROOM_VALUE)}:</span>{' '}
          <span className={`json-${kindOf(value)}`}>{shorten(value, LONGEST_ROOM_VALUE)}</span>
        </span>
      ))}
      {members.length > MOST_ROOM_KEYS && <span>{members.length - MOST_ROOM_KEYS} more</span>}
    </code>
  );
});

export function CopyButton({ text, label }: { text: string; label: string }): ReactNode {
  const [copied, setCopied] = useState<string>();
  // Browsers offer the clipboard only over HTTPS and on localhost.
  if (!isSecureContext) return null;
  const copy = (): void => void navigator.clipboard.writeText(text).then(() => setCopied(text));
  return (
    <button
      className="button quiet icon"
      aria-label={label}
      title={label}
      onClick={copy}
      onBlur={() => setCopied(undefined)}
    >
      {copied === text ? <Check /> : <Copy />}
    </button>
  );
}
