/** Answers that hold one long list, which would block other requests if serialised in one go. */
import type { FastifyReply } from 'fastify';
import type { Client } from '../../scheduling/client.js';
import { pause } from '../../scheduling/pace.js';

/** Returns a buffer, which Fastify sends as it is. It is typed as the body, for a handler to return. */
export function withItems<Body extends object>(
  reply: FastifyReply,
  body: Body,
  field: string,
  items: Uint8Array[],
): Body {
  const [head, tail] = around(reply, body, field);
  reply.type('application/json; charset=utf-8');
  return Buffer.concat([Buffer.from(head), ...items, Buffer.from(tail)]) as unknown as Body;
}

/** Serialises the list `field` by the route's own schema, `size` items at a time. */
export async function serializeInSlices<Body extends object>(
  reply: FastifyReply,
  client: Client,
  body: Body,
  { field, size }: { field: string; size: number },
): Promise<Body> {
  const items = body[field as keyof Body] as unknown[];
  if (items.length <= size) return body;
  const [head, tail] = around(reply, body, field);
  const parts: Buffer[] = [];
  for (let start = 0; start < items.length; start += size) {
    await pause(client);
    const text = reply.serialize({ ...body, [field]: items.slice(start, start + size) }) as string;
    parts.push(Buffer.from((start > 0 ? ',' : '') + text.slice(head.length, -tail.length)));
  }
  return withItems(reply, body, field, parts);
}

/** The JSON of `body` before the items of its list, and after them. */
function around(reply: FastifyReply, body: object, field: string): [string, string] {
  const text = reply.serialize({ ...body, [field]: [] }) as string;
  const opening = `"${field}":[`;
  const at = text.indexOf(opening) + opening.length;
  return [text.slice(0, at), text.slice(at)];
}
