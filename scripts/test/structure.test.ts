// The shape of the source that the linter can't see: it judges one import at a time.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { LAYERS } from '../../eslint.config.mjs';

/** Type imports and dynamic ones count too. */
function importsUnder(root) {
  const files = readdirSync(root, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  return files.flatMap((file) =>
    ts
      .preProcessFile(readFileSync(join(root, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => [file, join(dirname(file), fileName)]),
  );
}

/** An import ties the two entries, files or folders, at which its paths part. Gives the ties that lie on a cycle. */
function cyclesIn(imports) {
  let ties = imports.map((ends) => {
    const [from, to] = ends.map((path) => path.split(sep));
    const depth = from.findIndex((name, at) => name !== to[at]) + 1;
    return [from, to].map((names) => names.slice(0, depth).join('/'));
  });
  for (let before; before !== ties.length;) {
    before = ties.length;
    const [importers, imported] = [0, 1].map((end) => new Set(ties.map((tie) => tie[end])));
    ties = ties.filter(([from, to]) => imported.has(from) && importers.has(to));
  }
  return [...new Set(ties.map((tie) => tie.join(' -> ')))];
}

test('finds a cycle between files, and one between folders whose files have none', () => {
  const between = (...pairs) => cyclesIn(pairs.map((pair) => pair.split(' ').map((path) => join(path))));
  expect(between('a b', 'b c', 'c a', 'd a')).toEqual(['a -> b', 'b -> c', 'c -> a']);
  expect(between('x/a y/b', 'y/c x/d')).toEqual(['x -> y', 'y -> x']);
  expect(between('x/a y/b', 'x/a x/d')).toEqual([]);
});

test.each(['server', 'amqp', 'publisher'])('%s/src has no cycle between its folders or files', (name) => {
  const imports = importsUnder(join(name, 'src'));
  expect(imports).not.toEqual([]);
  expect(cyclesIn(imports)).toEqual([]);
});

test('every folder of server/src has a place in the order, and the manual lists them in it', () => {
  expect(readdirSync('server/src').sort()).toEqual([...LAYERS, 'index.ts'].sort());
  const listed = readFileSync('docs/architecture.md', 'utf8').matchAll(/^\| `([a-z-]+)\/` /gm);
  expect([...listed].map(([, name]) => name)).toEqual(LAYERS);
});
