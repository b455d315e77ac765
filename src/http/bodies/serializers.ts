/** Fastify's own serializers, each compiled at its first use, as the validators are. */
import serializerFactory, {
  type Serializer,
  type SerializerFactory,
} from '@fastify/fast-json-stringify-compiler';
import type { Static, TSchema } from 'typebox';
import { components } from '../../../schemas/index.js';

/** Fastify calls this for each scope, with the schemas that the scope can see. */
export const buildLazySerializer: SerializerFactory = (schemas, options) => {
  const compile = serializerFactory()(schemas, options);
  return (route) => {
    let serialize: Serializer | undefined;
    return (body): string => (serialize ??= compile(route))(body);
  };
};

/** For what is written outside a route's answer. It takes half the time of `JSON.stringify`. */
export function serializerFor<Schema extends TSchema>(
  schema: Schema,
): (value: Static<Schema>) => string {
  const named = Object.fromEntries(components.map((each) => [(each as { $id: string }).$id, each]));
  return buildLazySerializer(named)({ schema } as Parameters<ReturnType<SerializerFactory>>[0]);
}
