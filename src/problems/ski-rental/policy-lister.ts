/**
 * Writes out long policies on a thread of their own, where they need not wait for a solve. Slices on
 * the main thread would not do: the ratio curve of 100,000 days is one step of over 100 ms.
 */
import { Piscina } from 'piscina';
import type { Limits } from '../../config.js';
import type { HttpClient } from '../../http/connections/client.js';
import { ByteBudget } from '../../scheduling/byte-budget.js';
import { assertWaiting } from '../../scheduling/client.js';
import { countDays, type ToList } from './list-policy.js';
import type { LongListing } from './listing-worker.js';

/** About the length of a day in JSON. */
const BYTES_PER_DAY = 60;

export class PolicyLister {
  private worker?: Piscina<ToList, LongListing>;
  /** Not the budget for bodies: requests that hold a share of that would wait for each other. */
  private readonly budget: ByteBudget;
  private last: Promise<unknown> = Promise.resolve();

  constructor(limits: Limits) {
    this.budget = new ByteBudget(limits);
  }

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
