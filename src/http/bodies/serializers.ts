/** Fastify's own serializers, each compiled at its first use, as the validators are. */
import serializerFactory, {
  type Serializer,
  type SerializerFactory,
} from '@fastify/fast-json-stringify-compiler';

/** Fastify calls this for each scope, with the schemas that the scope can see. */
export const buildLazySerializer: SerializerFactory = (schemas, options) => {
  const compile = serializerFactory()(schemas, options);
  return (route) => {
    let serialize: Serializer | undefined;
    return (body): string => (serialize ??= compile(route))(body);
  };
};
