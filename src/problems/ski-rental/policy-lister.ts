/** Writes out long policies on a thread of their own, where they need not wait for a solve. */
import { Piscina } from 'piscina';
import type { HttpClient } from '../../http/connections/client.js';
import { ByteBudget } from '../../scheduling/byte-budget.js';
import { assertWaiting } from '../../scheduling/client.js';
import { countDays, type ToList } from './list-policy.js';
import type { LongListing } from './listing-worker.js';

/** About the length of a day in JSON. */
const BYTES_PER_DAY = 60;

export class PolicyLister {
  private worker?: Piscina<ToList, LongListing>;
  /** Apart from that of bodies, where requests that hold a share would wait for each other. */
  private readonly budget = new ByteBudget();
  private last: Promise<unknown> = Promise.resolve();

  async list(client: HttpClient, toList: ToList): Promise<LongListing> {
    const release = await this.budget.reserve(client, countDays(toList) * BYTES_PER_DAY);
    const listing = this.last.then(() => this.inWorker(client, toList));
    this.last = listing.then(
      () => release(),
      () => release(),
    );
    return listing;
  }

  async close(): Promise<void> {
    await this.worker?.destroy();
  }

  private inWorker(client: HttpClient, toList: ToList): Promise<LongListing> {
    assertWaiting(client);
    this.worker ??= new Piscina({
      filename: new URL('./listing-worker.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: 10_000,
      // Left alone, V8 lets garbage grow with the size of the machine.
      resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 128 },
    });
    return this.worker.run(toList);
  }
}
