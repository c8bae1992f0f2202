// Commands, flags and settings, as the command's own help tells them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCommand, tempDir } from '@roomcast/testing';
import { note, requiresOnly, type Facts } from './list.ts';

/** The entries of a help text's sections, each with its wrapped lines joined. */
function entriesOf(help: string): { heading: string; term: string; text: string }[] {
  return help
    .trim()
    .split('\n\n')
    .flatMap((section) => {
      const [heading, ...lines] = section.replace(/\n {3,}/g, ' ').split('\n');
      return lines.map((line) => ({ heading, term: line.trim().split(/ {2,}/)[0], text: line }));
    });
}

async function readHelp(cli: string, path: string[], commands: Facts, settings: Facts): Promise<void> {
  const name = ['roomcast', ...path].join(' ');
  const { stdout } = await runCommand([...path, '--help'], { cli });
  note(commands, name);
  for (const { heading, term, text } of entriesOf(stdout)) {
    if (heading === 'Commands:') {
      const [child, ...words] = term.replace(' [options]', '').split(' ');
      if (child === 'help') continue;
      const places = words.map((word, index) => `argument ${index + 1}${word.includes('...') ? '…' : ''}`);
      const required = places.filter((_, index) => words[index].startsWith('<'));
      note(commands, `${name} ${child}`, ...places, requiresOnly(required));
      await readHelp(cli, [...path, child], commands, settings);
    } else if (term.startsWith('-')) {
      const flags = term.replace(/<.*>/, '<value>').split(', ');
      const [, variable, fallback] = /\((ROOMCAST_\w+)(?:, default (.*))?\)$/.exec(text) ?? [];
      if (variable) {
        note(settings, variable, `${path.join(' ')} ${flags.at(-1).split(' ')[0]}`);
        note(settings, variable, fallback ? `default ${fallback}` : 'no default');
        continue;
      }
      const choices = /\(choices: ((?:"[^"]*"(?:, )?)+)/.exec(text)?.[1].match(/[^", ]+/g) ?? [];
      note(commands, name, ...flags, ...choices.map((choice) => flags.at(-1).replace('<value>', choice)));
    }
  }
}

/** Offers every setting as a file. The command names those that it refuses. */
async function noteFileVariables(cli: string, settings: Facts): Promise<void> {
  const file = join(tempDir(), 'empty');
  writeFileSync(file, '');
  const variables = Object.keys(settings);
  const env = Object.fromEntries(variables.map((variable) => [`${variable}_FILE`, file]));
  const { stderr } = await runCommand(['serve'], { cli, env });
  for (const variable of variables) {
    if (!stderr.includes(`${variable}_FILE`)) note(settings, variable, 'also as _FILE');
  }
}

/** Its help leaves the settings out. It names the first flag that it does not know, and then does nothing. */
async function noteFlagsOfCheck(cli: string, commands: Facts, settings: Facts): Promise<void> {
  const flags = Object.values(settings).flatMap((facts) => facts.join().match(/(?<=serve )--[\w-]+/) ?? []);
  const { stderr } = await runCommand(['check', ...flags.map((flag) => `${flag}=1`), '--absent'], { cli });
  if (stderr.includes('--absent')) note(commands, 'roomcast check', 'every flag of a setting');
}

export async function readCommand(cli: string): Promise<{ commands: Facts; settings: Facts }> {
  const [commands, settings] = [{}, {}];
  await readHelp(cli, [], commands, settings);
  await noteFileVariables(cli, settings);
  await noteFlagsOfCheck(cli, commands, settings);
  return { commands, settings };
}
