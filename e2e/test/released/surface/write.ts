// Rewrites surface.json from the released build. Run it after moving RELEASED_COMMIT to a new release.
import { writeFileSync } from 'node:fs';
import { RELEASED_COMMIT, requireReleasedCli } from '@roomcast/testing';
import { format, resolveConfig } from 'prettier';
import { readCommand } from './command.ts';
import { LIST_FILE } from './list.ts';
import { readNode } from './node.ts';
import { readExports, readTypes } from './package.ts';

const cli = requireReleasedCli();
const parts = {
  exports: readExports(cli),
  types: readTypes(cli),
  ...(await readCommand(cli)),
  ...(await readNode(cli)),
};
const sorted = Object.entries(parts).map(([part, facts]) => [
  part,
  Object.fromEntries(Object.entries(facts).sort(([one], [other]) => (one < other ? -1 : 1))),
]);
const text = JSON.stringify({ commit: RELEASED_COMMIT, ...Object.fromEntries(sorted) }, null, 2);
writeFileSync(LIST_FILE, await format(text, { ...(await resolveConfig(LIST_FILE)), filepath: LIST_FILE }));
