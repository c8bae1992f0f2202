/** Says why JSON.parse refused the text, naming the mistakes that senders usually make. */
export function diagnoseSyntax(text: string, error: Error): string {
  if (text.trim() === '') return 'the body is empty; send a JSON object with "rooms" and "data"';
  if (/^\s*(?:b['"]|[[{\s]*u?')/.test(text.slice(0, 200))) {
    return 'the body is a Python repr (single quotes), not JSON; encode it with json.dumps()';
  }
  if (text.slice(0, 8).includes('\0')) {
    return 'the body looks like UTF-16 or UTF-32 without a byte-order mark; send UTF-8 or declare the charset';
  }
  if (/^\s*```/.test(text.slice(0, 200)))
    return 'the body is inside a Markdown code fence; remove the ``` lines';
  if (/^\w+=/.test(text.slice(0, 200))) return 'the body is form-encoded, not JSON; send it as JSON';

  // A body that was cut short may end inside a string, whose contents say nothing about the cause.
  const bare = text.replace(/\\[^]/g, '').replace(/"[^"]*"?/g, '""');
  const notFinite = /\b(?:NaN|Infinity)\b/.exec(bare);
  if (notFinite) {
    return `the body holds ${notFinite[0]}, which JSON does not allow; send null or a string (in Python, json.dumps(allow_nan=False) finds it)`;
  }
  const python = /\b(?:True|False|None)\b/.exec(bare);
  if (python) return `the body holds Python's ${python[0]}, as a repr does; encode it with json.dumps()`;
  if (/[“”]/.test(bare)) return 'the body has curly quotes (“ ”) where JSON needs straight ones (")';
  if (/\/[/*]/.test(bare)) return 'the body has a comment, which JSON does not allow';
  if (/,\s*[\]}]/.test(bare)) return 'the body has a trailing comma, which JSON does not allow';
  if (/\}\s*\{/.test(bare))
    return 'the body holds several JSON objects in a row; send one, or a list of them';
  if (/[\u00a0\u200b\ufeff]/.test(bare)) {
    return 'the body has a no-break or zero-width space between tokens; use plain spaces';
  }
  return `the body is not valid JSON: ${error.message}`;
}
