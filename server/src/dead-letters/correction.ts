import { isUtf8 } from 'node:buffer';
import type { Letter } from './letter.ts';
import { bodyFromJson, type JsonBody } from './letter-json.ts';

const CHARSET = /(;\s*charset=)("[^"]*"|[^\s;]*)/i;

/** Returns what puts a corrected body into a dead letter. Throws if that body is not the base64 it claims to be. */
export function correction(json: JsonBody): (letter: Letter) => Letter {
  const body = bodyFromJson(json);
  return (letter) => {
    const corrected = { ...letter, body, cutFrom: undefined };
    const keepsEncoding = json.body_encoding || (letter.source !== 'trigger' && isUtf8(letter.body));
    if (keepsEncoding) return corrected;
    // The new body is plain UTF-8, so the old one's compression or charset would garble it.
    const contentType = letter.properties.contentType?.replace(CHARSET, '$1utf-8');
    return { ...corrected, properties: { ...letter.properties, contentType, contentEncoding: undefined } };
  };
}
