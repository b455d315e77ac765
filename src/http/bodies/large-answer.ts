/** Answers that hold one long list, which would block other requests if serialised in one go. */
import type { FastifyReply } from 'fastify';
import type { Client } from '../../scheduling/client.js';
import { pause } from '../../scheduling/pace.js';

type List = unknown[] & { json?: Uint8Array };

/** Stands in for a list whose items a worker has already written as JSON, without the brackets. */
export function serializedList(json: Uint8Array): never[] {
  return Object.assign([], { json });
}

/** Serialises the list `field` by the route's own schema, `size` items at a time. */
export async function serializeInSlices(
  reply: FastifyReply,
  client: Client,
  body: object,
  { field, size }: { field: string; size: number },
): Promise<object | Buffer> {
  const items = (body as Record<string, List>)[field]!;
  if (items.length <= size && !items.json) return body;
  const serializeWith = (list: List): string =>
    reply.serialize({ ...body, [field]: list }) as string;
  const [empty, opening] = [serializeWith([]), `"${field}":[`];
  const at = empty.indexOf(opening) + opening.length;
  const parts = items.json ? [items.json] : [];
  for (let start = 0; start < items.length; start += size) {
    await pause(client);
    const json = serializeWith(items.slice(start, start + size)).slice(at, at - empty.length);
    parts.push(Buffer.from(start > 0 ? `,${json}` : json));
  }
  reply.type('application/json; charset=utf-8');
  return Buffer.concat([Buffer.from(empty.slice(0, at)), ...parts, Buffer.from(empty.slice(at))]);
}
