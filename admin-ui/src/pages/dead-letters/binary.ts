const BYTES_A_LINE = 16;
export const MOST_DUMPED_BYTES = 4096;

/** Offsets, hex and printable characters of the first bytes of a base64 body. */
export function hexDump(base64: string): string {
  const bytes = atob(base64).slice(0, MOST_DUMPED_BYTES);
  const lines: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_A_LINE) {
    const line = bytes.slice(offset, offset + BYTES_A_LINE);
    const hex = [...line].map((byte) => byte.charCodeAt(0).toString(16).padStart(2, '0')).join(' ');
    lines.push(
      `${offset.toString(16).padStart(4, '0')}  ${hex.padEnd(BYTES_A_LINE * 3)} ${line.replace(/[^ -~]/g, '.')}`,
    );
  }
  return lines.join('\n');
}

/** Reads a body that is not UTF-8 as Latin-1, the likeliest mistake, so that it can be mended as text. */
export function asLatin1(base64: string): string {
  return new TextDecoder('latin1').decode(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
}

export function base64Problem(text: string): string | undefined {
  try {
    atob(text);
    return undefined;
  } catch {
    return 'This is not base64.';
  }
}
