/**
 * Answers with one long list, put together from parts. They are buffers, which Fastify sends as they
 * are, typed as the body so that a handler can return them.
 */
import type { FastifyReply } from 'fastify';
import { pause } from '../../scheduling/pace.js';
import { HttpClient } from '../connections/client.js';

/** `body`, with `items` as the JSON between the brackets of its list `field`. */
export function withItems<Body extends object>(
  reply: FastifyReply,
  body: Body,
  field: keyof Body & string,
  items: Uint8Array[],
): Body {
  const [head, tail] = around(reply, body, field);
  reply.type('application/json; charset=utf-8');
  return Buffer.concat([Buffer.from(head), ...items, Buffer.from(tail)]) as unknown as Body;
}

/** Serialises the list in slices, by the route's own schema. */
export async function inSlices<Body extends Record<Field, unknown[]>, Field extends string>(
  reply: FastifyReply,
  body: Body,
  field: Field,
  itemsPerSlice: number,
): Promise<Body> {
  const items = body[field];
  if (items.length <= itemsPerSlice) return body;
  const [head, tail] = around(reply, body, field);
  const client = new HttpClient(reply);
  const parts: Buffer[] = [];
  for (let start = 0; start < items.length; start += itemsPerSlice) {
    await pause(client);
    const slice = items.slice(start, start + itemsPerSlice);
    const text = reply.serialize({ ...body, [field]: slice }) as string;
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
