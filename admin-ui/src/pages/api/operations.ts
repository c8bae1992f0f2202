// Reads the node's OpenAPI document, which uses no references in its schemas.

export interface Schema {
  type?: string | string[];
  description?: string;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  examples?: unknown[];
}

type Content = Record<string, { schema: Schema }>;

export interface Parameter {
  name: string;
  in: 'path' | 'query';
  required: boolean;
  schema: Schema;
}

interface Described {
  operationId: string;
  summary: string;
  description: string;
  tags: string[];
  parameters: Parameter[];
  requestBody?: { content: Content };
  responses: Record<string, { content?: Content }>;
}

export interface OpenApiDocument {
  paths: Record<string, Record<string, Described>>;
}

export interface Operation extends Described {
  method: string;
  path: string;
}

interface SchemaField {
  path: string;
  type: string;
  isRequired: boolean;
  description: string | undefined;
}

export function operationsOf({ paths }: OpenApiDocument): Operation[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, described]) => ({
      ...described,
      method: method.toUpperCase(),
      path,
    })),
  );
}

const variantsOf = (schema: Schema): Schema[] =>
  (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema];

export function typeOf(schema: Schema): string {
  const names = variantsOf(schema).flatMap((variant) => {
    const values = 'const' in variant ? [variant.const] : variant.enum;
    if (values) return values.map((value) => JSON.stringify(value));
    return variant.items ? `list of ${typeOf(variant.items)}` : (variant.type ?? 'any');
  });
  return [...new Set(names)].join(' | ');
}

/** Every field at any depth. Of one that several variants have, the first. */
export function fieldsOf(schema: Schema, parent = ''): SchemaField[] {
  const fields = variantsOf(schema).flatMap(({ items, properties = {}, required = [] }) => {
    if (items) return fieldsOf(items, parent && `${parent}[]`);
    return Object.entries(properties).flatMap(([name, field]) => {
      const path = parent ? `${parent}.${name}` : name;
      const { description } = field;
      return [
        { path, type: typeOf(field), isRequired: required.includes(name), description },
        ...fieldsOf(field, path),
      ];
    });
  });
  return fields.filter(({ path }, index) => fields.findIndex((other) => other.path === path) === index);
}

const EMPTY_VALUES: Record<string, unknown> = {
  string: '',
  number: 0,
  integer: 0,
  boolean: false,
  array: [],
};

/** The schema's own example, else its required fields with empty values. */
export function exampleOf(schema: Schema): unknown {
  const [first = {}] = variantsOf(schema);
  const given = schema.examples?.[0] ?? first.default ?? first.const ?? first.enum?.[0];
  if (given !== undefined) return given;
  if (first.type !== 'object') return EMPTY_VALUES[String(first.type)] ?? null;
  const { required = [], properties = {} } = first;
  return Object.fromEntries(required.map((name) => [name, exampleOf(properties[name] ?? {})]));
}
