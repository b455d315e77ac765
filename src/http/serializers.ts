/** Fastify's own serializers, each compiled at its first use, as the validators are. */
import serializerBuilder, { type Serializer } from '@fastify/fast-json-stringify-compiler';
import type { FastifyInstance } from 'fastify';

export function compileSerializersLazily(app: FastifyInstance): void {
  app.setSerializerCompiler((route) => {
    let serialize: Serializer | undefined;
    return (body): string => {
      serialize ??= serializerBuilder()(app.getSchemas())({ httpStatus: '', ...route });
      return serialize(body);
    };
  });
}
