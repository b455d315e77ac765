/** Sends ticks to a session, one at a time. */
import type { Tick, TickAnswer } from '../../../schemas/index.js';
import type { ProblemDetails } from '../../errors.js';
import { apiKey, NO_ANSWER, post, Refusal } from '../api.js';

export interface Feed {
  send(tick: Tick): Promise<TickAnswer>;
  close(): void;
}

/** A browser cannot give a WebSocket the header that carries a key, so with a key ticks are posted. */
export async function openFeed(path: string): Promise<Feed> {
  if (apiKey()) {
    return { send: (tick): Promise<TickAnswer> => post(path, tick), close: (): void => {} };
  }

  const socket = new WebSocket(new URL(path, location.href).href.replace(/^http/, 'ws'));
  const next = (type: 'open' | 'message'): Promise<Event> =>
    new Promise((resolve, reject) => {
      socket.addEventListener(type, resolve, { once: true });
      socket.onclose = (): void => reject(new Refusal(NO_ANSWER));
      if (socket.readyState === WebSocket.CLOSED) reject(new Refusal(NO_ANSWER));
    });
  await next('open');
  return {
    async send(tick: Tick): Promise<TickAnswer> {
      socket.send(JSON.stringify(tick));
      const { data } = (await next('message')) as MessageEvent<string>;
      const answer = JSON.parse(data) as TickAnswer | { error: ProblemDetails };
      if ('error' in answer) throw Refusal.from(answer.error);
      return answer;
    },
    close: () => socket.close(),
  };
}
