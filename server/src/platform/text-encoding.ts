import { isUtf8 } from 'node:buffer';

function markedEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32' : 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // JSON and settings start with an ASCII character, whose zero byte gives UTF-16 away.
  if (bytes[0] === 0) return bytes[1] === 0 ? 'utf-32' : 'utf-16be';
  if (bytes[1] === 0) return bytes[2] === 0 ? 'utf-32' : 'utf-16le';
  return undefined;
}

function firstBadLine(bytes: Buffer): number {
  const lossy = bytes.toString();
  return lossy.slice(0, lossy.indexOf('\ufffd')).split('\n').length;
}

/** Decodes by the byte-order mark, else the declared charset, else as UTF-8. Throws rather than garble. */
export function decodeText(
  bytes: Buffer,
  charset?: string,
  remedy = 'save it as UTF-8, or declare its charset',
): string {
  const encoding = markedEncoding(bytes) ?? charset;
  if (encoding === undefined) {
    // Invalid bytes decode to U+FFFD, so only a text that has one needs the full check.
    const text = bytes.toString();
    if (!text.includes('\ufffd') || isUtf8(bytes)) return text;
    throw new Error(
      bytes[0] === 0x1f && bytes[1] === 0x8b
        ? 'it is gzip data; declare the content encoding gzip, or unpack it'
        : `it is not valid UTF-8 (line ${firstBadLine(bytes)}); ${remedy}`,
    );
  }
  try {
    // Decoding as a stream avoids a shortcut in which Node reads windows-1252 as Latin-1.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    const name = JSON.stringify(encoding.slice(0, 40));
    const problem =
      error instanceof RangeError ? `its encoding ${name} is not supported` : `it is not valid ${name}`;
    throw new Error(`${problem}; use UTF-8`, { cause: error });
  }
}
