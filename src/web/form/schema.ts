/**
 * Completes a form from the OpenAPI document, so that every field that an error can name is on the
 * page, and a new option of the service needs no change here.
 */
import { capitalise, flagName } from '../../answers/wording.js';
import { get } from '../api.js';
import { type Field, optionalSection, type Section, yesOrNo } from './fields.js';
import { type Kind, kinds } from './kinds.js';

interface Schema {
  $ref?: string;
  type?: string;
  enum?: string[];
  description?: string;
  items?: Schema;
  properties?: Record<string, Schema>;
}

interface Parameter {
  name: string;
  description?: string;
  schema: Schema;
}

interface Document {
  paths: Record<string, { post: { parameters: Parameter[] } }>;
  components: { schemas: Record<string, Schema> };
}

const { paths, components } = await get<Document>('openapi.json');

/** Adds the fields of a named request that `sections` lack, except those that are `omitted`. */
export function withBodyFields(request: string, sections: Section[], omitted: string[]): Section[] {
  const listed = sections.flatMap(({ fields }) => fields.map(({ name }) => name));
  const walk = (parent: Schema, prefix: string, isInList: boolean): Field[] =>
    Object.entries(parent.properties!).flatMap(([key, property]) => {
      const name = prefix + key;
      if (listed.includes(name) || omitted.includes(name)) return [];
      const schema = resolve(property);
      if (schema.properties) return walk(schema, `${name}.`, false);
      // A list of records that the form takes column by column, such as a battery's slots.
      if (listed.some((each) => each.startsWith(`${name}.`))) {
        return walk(resolve(schema.items!), `${name}.`, true);
      }
      return [fieldFor(name, isInList ? { ...schema, type: 'array', items: schema } : schema)];
    });
  const others = walk(components.schemas[request]!, '', false);
  return [...sections, optionalSection('More settings', ...others)];
}

/** The same for a route's query. The service's messages name these fields by their flags. */
export function withQueryFields(path: string, sections: Section[], omitted: string[]): Section[] {
  const listed = sections.flatMap(({ fields }) => fields.map(({ name }) => name.split('.')[0]));
  const others = paths[`/${path}`]!.post.parameters.filter(
    ({ name }) => !listed.includes(name) && !omitted.includes(name),
  ).map(queryField);
  return [...sections, optionalSection('More settings', ...others)].map((section) => ({
    ...section,
    fields: section.fields.map((field) => ({
      ...field,
      apiName: flagName(field.name.split('.')[0]!),
    })),
  }));
}

/** A parameter's description opens with its flag and the form of its value: "`--from <date>`: …". */
function queryField({ name, schema, description = '' }: Parameter): Field {
  const [, form = '', help = description] = /^`\S+(?: <(.*?)>)?`: (.*)/s.exec(description) ?? [];
  const field = fieldFor(name, { ...schema, description: capitalise(help) });
  return field.choices ? field : { ...field, blank: form };
}

function resolve(schema: Schema): Schema {
  return schema.$ref ? components.schemas[schema.$ref.split('/').at(-1)!]! : schema;
}

function fieldFor(name: string, schema: Schema): Field {
  const label = capitalise(
    name
      .split(/\.|(?=[A-Z])/)
      .join(' ')
      .toLowerCase(),
  );
  const help = schema.description?.replaceAll('`', '');
  if (schema.type === 'boolean') return { ...yesOrNo(name, label, ''), help };
  const choices = schema.enum && Object.fromEntries(schema.enum.map((value) => [value, value]));
  return { name, label, help, choices, kind: kindOf(schema), blank: '' };
}

function kindOf({ type, items }: Schema): Kind {
  if (type === 'string') return kinds.text;
  if (!items) return kinds.number;
  if (items.type === 'string') return kinds.lines;
  return items.type === 'number' ? kinds.list : kinds.json;
}
