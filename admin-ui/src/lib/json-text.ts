// JSON is shown from its text and never through JSON.parse, which would round 64-bit ids and turn 1.0 into 1.

export type TokenKind = 'key' | 'string' | 'wildcard' | 'number' | 'word' | 'plain';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{[]\s*[}\]]|[{}[\],:]|\s+|[^\s"{}[\],:]+|"/gs;
const MOST_INDENTS = 20;

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function kindOf(token: string): TokenKind {
  if (token === '"*"') return 'wildcard';
  if (token.startsWith('"')) return 'string';
  if (/^-?\d/.test(token)) return 'number';
  return /^(true|false|null)$/.test(token) ? 'word' : 'plain';
}

/** Splits any text into pieces that join up to it again. */
export function tokenize(text: string): { text: string; kind: TokenKind }[] {
  const tokens = text.match(TOKEN) ?? [];
  return tokens.map((token, index) => ({
    text: token,
    kind: tokens[index + 1] === ':' ? 'key' : kindOf(token),
  }));
}

/** Indents JSON, changing nothing but white space. Other text comes back as it is. */
export function indentJson(text: string): string {
  if (!isJson(text)) return text;
  let depth = 0;
  const newLine = (): string => `\n${'  '.repeat(Math.min(depth, MOST_INDENTS))}`;
  return text.replace(TOKEN, (token) => {
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth--;
    if (token === '{' || token === '[' || token === ',') return token + newLine();
    if (token === '}' || token === ']') return newLine() + token;
    return token === ':' ? ': ' : token.trim();
  });
}
