import { setTimeout as sleep } from 'node:timers/promises';

const TRIES = 5;

/** A busy machine makes the service shed requests unread. Like any client, this asks again. */
export async function pastShedding<Answer extends { body: any }>(ask: () => Promise<Answer>) {
  for (let tries = 1; ; tries++) {
    const answer = await ask();
    if (tries === TRIES || !/too far behind/.test(answer.body?.detail)) return answer;
    await sleep(1000);
  }
}
