/** Fastify's own serializers, each compiled at its first use, as the validators are. */
import serializerFactory, {
  type Serializer,
  type SerializerFactory,
} from '@fastify/fast-json-stringify-compiler';
import Type, { type Static, type TObject, type TSchema } from 'typebox';
import { components } from '../../../schemas/index.js';

/** Fastify calls this for each scope, with the schemas that the scope can see. */
export const buildLazySerializer: SerializerFactory = (schemas, options) => {
  const compile = serializerFactory()(schemas, options);
  return (route) => {
    let serialize: Serializer | undefined;
    return (body): string => (serialize ??= compile(route))(body);
  };
};

/** For what is written outside a route's answer, in half the time of `JSON.stringify`. */
export function serializerFor<Schema extends TSchema>(
  reference: Schema,
  onlyFields?: string[],
): (value: Static<Schema>) => string {
  const whole = components[(reference as { $ref?: string }).$ref!] as TObject;
  const schema = onlyFields ? Type.Pick(whole, onlyFields) : reference;
  return buildLazySerializer(components)({ schema } as Parameters<
    ReturnType<SerializerFactory>
  >[0]);
}
