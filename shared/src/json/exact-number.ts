/** A JSON number that a double cannot hold, such as a 64-bit id. Equal values have equal `text`. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

const NUMBER_PARTS = /^(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;
const MOST_PADDING_ZEROS = 40n;

/** Spells a JSON number so that equal values give equal text, without rounding. */
function canonicalText(literal: string): string {
  const [, sign = '', whole = '', fraction = '', power = '0'] = NUMBER_PARTS.exec(literal) ?? [];
  const padded = (whole + fraction).replace(/^0+/, '');
  let length = padded.length;
  while (padded[length - 1] === '0') length--;
  if (length === 0) return '0';

  const digits = padded.slice(0, length);
  const exponent = BigInt(power) + BigInt(padded.length - length - fraction.length);
  if (exponent >= 0n && exponent <= MOST_PADDING_ZEROS) return sign + digits + '0'.repeat(Number(exponent));
  if (exponent < 0n && -exponent < length) {
    const point = length + Number(exponent);
    return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  }
  return `${sign}${digits}e${exponent}`;
}

/** Reads a JSON number literal: as a plain number when that prints as the same value, else exactly. */
export function readNumber(literal: string): number | ExactNumber {
  const rounded = Number(literal);
  if (literal.length < 16 && !/[eE]/.test(literal)) return rounded;
  const text = canonicalText(literal);
  if (Number.isFinite(rounded) && canonicalText(String(rounded)) === text) return rounded;
  // A copy: V8 keeps a slice's whole source alive, be that a client's frame or a bootstrap reply.
  return new ExactNumber(JSON.parse(`"${text}"`) as string);
}
