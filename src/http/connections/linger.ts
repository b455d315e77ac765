/**
 * Closing a connection with input unread resets it, and a client that is still sending then never
 * sees why it was refused (RFC 9112, 9.6). So the sending side closes first, and input is thrown away.
 */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** How long a client has to read the refusal. */
const LINGER_MS = 2000;

/** The time to receive a request still applies, so an endless body is cut. */
export function discardRestOf(body: IncomingMessage): void {
  const { socket } = body;
  body.resume();
  // Node calls this after an answer that is the connection's last.
  socket.destroySoon = (): void => {
    const close = (): void => void socket.end(() => socket.destroy());
    if (body.complete) return close();
    socket.end();
    body.once('end', close);
  };
  body.once('end', () => Reflect.deleteProperty(socket, 'destroySoon'));
}

/** For a connection that may have pipelined requests unread when its last answer has left. */
export function lingerAfterLastAnswer(socket: Socket): void {
  socket.destroySoon = (): void => endWith(socket, '');
}

export function endWith(socket: Socket, lastWords: string): void {
  socket.end(lastWords);
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.once('close', () => clearTimeout(timer));
}
