import { parse } from 'dotenv';
import { SettingsError } from './index.ts';

const ASSIGNMENT = /^\s*(?:export\s+)?(ROOMCAST_\w+)\s*(?:=|:\s)\s*(.*)$/;
/** A line that is meant to set a variable, in a form that dotenv would pass over. */
const ATTEMPT = /^\s*(?:(?:export|setx?|ENV|-)\s+|\$env:|Environment=)?["']?(ROOMCAST_\w+)/i;

/** What dotenv would read as something other than what was meant, without a word. */
function misreading(spelt: string, read: string): string | undefined {
  const isQuoted = /^["'`]/.test(spelt);
  if (/^[“”‘’„]/.test(spelt)) return 'has curly quotes; use straight ones';
  if (isQuoted && read.startsWith(spelt.charAt(0)))
    return 'has a quote that does not close at the end of the value';
  if (!isQuoted && /^[^#]*[^\s#]#/.test(spelt)) return 'would be cut short at its "#"; put it in quotes';
  if (!spelt.startsWith("'") && /\$[{(]/.test(read)) {
    return 'refers to a variable or command, which .env does not expand; write the value, or use single quotes if it is meant as it stands';
  }
  return undefined;
}

/** The variables of a .env file. Throws if a line of Roomcast's would be misread; it never quotes a value. */
export function parseEnvFile(text: string): Record<string, string> {
  const variables = parse(text);
  const lines = text.split(/\r\n?|\n/);
  const problems = lines.flatMap((line, index) => {
    const [, name, spelt = ''] = ASSIGNMENT.exec(line) ?? [];
    const attempted = ATTEMPT.exec(line)?.[1]?.toUpperCase();
    if (name === undefined) return attempted ? `.env, line ${index + 1}: write it as ${attempted}=value` : [];
    // Of two lines for one variable, the last counts.
    if (lines.slice(index + 1).some((later) => ASSIGNMENT.exec(later)?.[1] === name)) return [];
    const problem = misreading(spelt, variables[name] ?? '');
    return problem ? `.env, line ${index + 1}: ${name} ${problem}` : [];
  });
  if (problems.length > 0) throw new SettingsError(problems);
  return variables;
}
