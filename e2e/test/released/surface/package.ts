// The package's exports, and their types member by member. Only exported names appear, so inner ones may change.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { note, requiresOnly, type Facts } from './list.ts';

/** Who makes a value. What the user gives may not narrow, and what the package gives may not become absent. */
type Giver = 'user' | 'package';

const rootOf = (cli: string): string => dirname(dirname(cli));
const manifestOf = (cli: string) => JSON.parse(readFileSync(join(rootOf(cli), 'package.json'), 'utf8'));
const specifier = (entry: string): string => `roomcast${entry.slice(1)}`;

export function readExports(cli: string): Facts {
  const { exports, bin, engines } = manifestOf(cli);
  const facts: Facts = { bin: Object.keys(bin), node: [engines.node] };
  for (const [entry, target] of Object.entries<{ types?: string }>(exports)) {
    const script = `console.log(JSON.stringify(Object.keys(await import('${specifier(entry)}'))))`;
    const load = () =>
      execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: rootOf(cli) });
    note(facts, specifier(entry), ...(target.types ? JSON.parse(String(load())) : []));
  }
  return facts;
}

export function readTypes(cli: string): Facts {
  const entries = Object.entries<{ types?: string }>(manifestOf(cli).exports)
    .filter(([, { types }]) => types)
    .map(([entry, { types }]) => ({ name: specifier(entry), file: join(rootOf(cli), types) }));
  const files = entries.map(({ file }) => file);
  if (!files.every(existsSync)) throw new Error(`${dirname(cli)} has no types. Run npm run build first.`);
  const program = ts.createProgram(files, {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  });
  const checker = program.getTypeChecker();
  const facts: Facts = {};
  const publicNames = new Map<ts.Type | ts.Symbol, string>();
  const publicTypes = new Map<string, ts.Type>();
  const described = new Set<string>();

  const isForeign = (symbol?: ts.Symbol): boolean =>
    Boolean(symbol?.declarations?.every((node) => !node.getSourceFile().fileName.startsWith(dirname(cli))));
  const isOptional = (symbol: ts.Symbol): boolean => Boolean(symbol.flags & ts.SymbolFlags.Optional);
  const membersOf = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);
  const isObject = (type: ts.Type): boolean =>
    Boolean(type.flags & ts.TypeFlags.Object) || type.isIntersection();

  function describePublic(name: string, giver: Giver): void {
    // Users only hand back a thing such as a client, so it may gain members.
    const isMadeByPackage =
      described.has(`${name} package`) && !publicTypes.get(name).getProperties().every(isOptional);
    if (isMadeByPackage || described.has(`${name} ${giver}`)) return;
    described.add(`${name} ${giver}`);
    describe(name, publicTypes.get(name), giver, true);
  }

  function describe(path: string, type: ts.Type, giver: Giver, isDefinition = false): void {
    const members = membersOf(type);
    const mayBeAbsent = members.some(({ flags }) => flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null));
    if (giver === 'package' && !mayBeAbsent) note(facts, path, 'always there');
    if (!isDefinition && type.aliasSymbol && type.isUnion()) {
      if (isForeign(type.aliasSymbol)) return note(facts, path, type.aliasSymbol.name);
      const name = publicNames.get(type);
      if (name) describePublic(name, giver);
    }
    for (const member of members) {
      const name = !isDefinition && (publicNames.get(member) ?? publicNames.get(member.aliasSymbol));
      if (name) {
        note(facts, path, name);
        describePublic(name, giver);
      } else if (isObject(member)) {
        const tag = members.length > 1 && member.getProperty('type');
        const variants = tag
          ? membersOf(checker.getTypeOfSymbol(tag)).map((each) => `<${print(each)}>`)
          : [''];
        for (const variant of variants) describeObject(path + variant, member, giver);
      } else note(facts, path, print(member));
    }
  }

  const print = (type: ts.Type): string =>
    type.isTypeParameter() ? 'generic' : checker.typeToString(type).replaceAll('"', "'");

  function describeObject(path: string, type: ts.Type, giver: Giver): void {
    const inner = () => checker.getTypeArguments(type as ts.TypeReference)[0];
    if (checker.isArrayType(type)) {
      // A user's readonly array fits only a readonly one, and the package's mutable one fits both.
      const isReadonly = type.symbol.name === 'ReadonlyArray';
      note(facts, path, 'array');
      if (isReadonly === (giver === 'user'))
        note(facts, path, isReadonly ? 'readonly array' : 'mutable array');
      return describe(`${path}[]`, inner(), giver);
    }
    if (type.symbol?.name === 'Promise') {
      note(facts, path, 'Promise');
      return describe(`${path}.then`, inner(), giver);
    }
    const isNamed = type.symbol?.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    if (isNamed && isForeign(type.symbol)) return note(facts, path, type.symbol.name);

    for (const signature of type.getConstructSignatures()) describeCall(`new ${path}`, signature, giver);
    for (const signature of type.getCallSignatures()) describeCall(path, signature, giver);
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return;

    const properties = type.getProperties();
    const required = properties.filter((property) => !isOptional(property)).map(({ name }) => name);
    note(facts, path, giver === 'user' ? requiresOnly(required) : 'object');
    for (const property of properties) {
      if (isForeign(property)) note(facts, path, `has ${property.name}`);
      else describe(`${path}.${property.name}`, checker.getTypeOfSymbol(property), giver);
    }
    const values = type.getStringIndexType();
    if (values) describe(`${path}[key]`, values, giver);
  }

  function describeCall(path: string, signature: ts.Signature, giver: Giver): void {
    const caller = giver === 'user' ? 'package' : 'user';
    const required = signature.parameters.flatMap(({ valueDeclaration }, index) =>
      checker.isOptionalParameter(valueDeclaration as ts.ParameterDeclaration)
        ? []
        : [`argument ${index + 1}`],
    );
    note(facts, path, 'function', ...(caller === 'user' ? [requiresOnly(required)] : []));
    signature.typeParameters?.forEach((_, index) => note(facts, path, `type argument ${index + 1}`));
    signature.parameters.forEach((parameter, index) =>
      describe(`${path}(${index + 1})`, checker.getTypeOfSymbol(parameter), caller),
    );
    describe(`${path}()`, signature.getReturnType(), giver);
  }

  const values: [name: string, type: ts.Type][] = [];
  for (const entry of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry.file));
    for (const exported of checker.getExportsOfModule(module)) {
      const { name, flags } = exported;
      const symbol = flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      note(facts, entry.name, name);
      if (symbol.flags & ts.SymbolFlags.Value) values.push([name, checker.getTypeOfSymbol(symbol)]);
      if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      publicTypes.set(name, type);
      if (isObject(type) || type.isUnion()) publicNames.set(type, name).set(symbol, name);
    }
  }
  for (const [name, type] of values) describe(name, type, 'package', true);
  for (const name of publicTypes.keys()) if (!described.has(`${name} user`)) describePublic(name, 'package');
  return facts;
}
