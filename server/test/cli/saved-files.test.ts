// Files as editors, shells and Windows save them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tempDir } from '@roomcast/testing';
import { readTriggers } from '../../src/cli/publish/input.ts';
import { gatherOptions } from '../../src/gateway/settings/sources.ts';

const BOM = '\ufeff';
const SAVED_AS = {
  'UTF-8 with a mark': (text) => BOM + text,
  'UTF-16 with a mark, as PowerShell redirects': (text) =>
    Buffer.from(BOM + text.replaceAll('\n', '\r\n'), 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(BOM + text, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'indented, with empty lines and trailing spaces': (text) => `\n${text.replace(/^.+$/gm, '\t $& \n')}`,
};

function save(name, content) {
  const folder = tempDir();
  writeFileSync(join(folder, name), content);
  return folder;
}

describe('.env', () => {
  function read(content) {
    const before = process.cwd();
    onTestFinished(() => process.chdir(before));
    process.chdir(save('.env', content));
    return gatherOptions();
  }

  it.each(Object.keys(SAVED_AS))('is read as %s', async (form) => {
    const text = 'ROOMCAST_PORT=8010\n# a comment\nROOMCAST_DATA_DIR=/srv/café 1\n';
    expect(await read(SAVED_AS[form](text))).toEqual({ port: '8010', dataDir: '/srv/café 1' });
  });

  it.each([
    ['export ROOMCAST_DATA_DIR=a', 'a'],
    ['ROOMCAST_DATA_DIR = "a b" # why', 'a b'],
    ["ROOMCAST_DATA_DIR='a#${b}'", 'a#${b}'],
    ['ROOMCAST_DATA_DIR=a # why#not', 'a'],
    ['ROOMCAST_DATA_DIR=a#b\nROOMCAST_DATA_DIR=c', 'c'],
    ['# set ROOMCAST_PORT 1\nOTHER=a#${b}\nROOMCAST_DATA_DIR=C:\\new', 'C:\\new'],
  ])('understands %j', async (text, dataDir) => {
    expect(await read(text)).toEqual({ dataDir });
  });

  it.each([
    ['ROOMCAST_ADMIN_TOKEN=0123456789secret#more', 'cut short at its "#"'],
    ['ROOMCAST_ADMIN_TOKEN=“0123456789secret”', 'curly quotes'],
    ['ROOMCAST_ADMIN_TOKEN="0123456789secret', 'does not close'],
    ['ROOMCAST_ADMIN_TOKEN="0123456789secret";', 'does not close'],
    ['ROOMCAST_ADMIN_TOKEN=${TOKEN_FROM_secret}', 'does not expand'],
    ['ROOMCAST_ADMIN_TOKEN="$(openssl rand -hex 24)"', 'does not expand'],
    ['set ROOMCAST_ADMIN_TOKEN=0123456789secret', 'write it as ROOMCAST_ADMIN_TOKEN=value'],
    ['$env:ROOMCAST_ADMIN_TOKEN="0123456789secret"', 'write it as ROOMCAST_ADMIN_TOKEN=value'],
    ['roomcast_admin_token=0123456789secret', 'write it as ROOMCAST_ADMIN_TOKEN=value'],
    ['ROOMCAST_ADMIN_TOKEN 0123456789secret', 'write it as ROOMCAST_ADMIN_TOKEN=value'],
    ['ROOMCAST_ADMIN_TOKEN=0123456789secreté', 'not valid UTF-8'],
  ])('names the line, and not the secret, rather than misread %s', async (line, cause) => {
    const text = `ROOMCAST_PORT=1\n${line}\n`;
    const { message } = await read(Buffer.from(text, line.endsWith('é') ? 'latin1' : 'utf8')).catch(
      (error) => error,
    );
    expect(message).toContain(cause);
    expect(message).toContain('line 2');
    expect(message).not.toMatch(/secret|charset/);
  });
});

describe('a file of triggers', () => {
  const ONE = '{"rooms":[{"city":"Zürich"}],"data":{"id":9007199254740993,"price":1.0,"text":"}\\n{ "}}';
  const TWO = '{"rooms":[],"data":null}';
  const read = (content, charset?) =>
    readTriggers(join(save('t.json', content), 't.json'), undefined, charset);

  it.each(Object.keys(SAVED_AS))('is read as %s', async (form) => {
    expect(await read(SAVED_AS[form](`${ONE}\n${TWO}\n`))).toEqual([ONE, TWO]);
  });

  it.each([
    ['a list', `[\n  ${ONE},\n  ${TWO}\n]`],
    ['pretty objects in a row, as jq prints them', `${ONE}\n{\n  "rooms": [\n  ],\n  "data": null\n}\n`],
    ['two marked files that were joined', `${BOM}${ONE}\r\n${BOM}[${TWO}]`],
  ])('may be %s', async (_, text) => {
    expect(await read(text)).toEqual([ONE, TWO]);
  });

  it('may be in a code page, if that is named', async () => {
    const bytes = Buffer.from(`${TWO}\n${ONE}`, 'latin1');
    await expect(read(bytes)).rejects.toThrow(
      'not valid UTF-8 (line 2); save it as UTF-8, or pass --charset',
    );
    expect(await read(bytes, 'windows-1252')).toEqual([TWO, ONE]);
  });

  it.each([
    ['', 'the body is empty'],
    [`\`\`\`json\n${ONE}\n\`\`\`\n`, 'Markdown code fence'],
    [`// orders\n${ONE}`, 'has a comment'],
    [`${ONE}\r\n\r\n{"rooms":[],"data":NaN}\r\n${TWO}`, 't.json, line 3: the body holds NaN'],
    [`[${ONE},{"room":{},"data":1}]`, 't.json, trigger [1]: "rooms" is missing'],
  ])('is refused with its cause and place (%#)', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });
});
