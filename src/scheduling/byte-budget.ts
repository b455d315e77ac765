/** Memory for large bodies and answers. A request waits its turn for some, or is refused. */
import type { Limits } from '../config.js';
import { Problem } from '../errors.js';
import type { HttpClient } from '../http/connections/client.js';
import { clientLeft } from './client.js';

interface Claim {
  owner: string;
  bytes: number;
  grant: () => void;
}

/** Gives back all but `kept` bytes before the request is over. */
export type Release = (kept?: number) => void;

export class ByteBudget {
  private readonly waiting = new Set<Claim>();
  private readonly held = new Map<string, number>();
  private total = 0;

  constructor(
    private readonly limits: Limits,
    private readonly queue: 'smallQueue' | 'largeQueue' = 'largeQueue',
  ) {}

  /** The bytes are held until the request is over, or they are released. */
  reserve(client: HttpClient, bytes: number): Promise<Release> {
    return new Promise((resolve, reject) => {
      const { owner } = client;
      const { limits, queue } = this;
      if ([...this.waiting].filter((claim) => claim.owner === owner).length >= limits[queue]) {
        throw busy(`${limits[queue]} large requests of this key are waiting (${queue})`);
      }
      const release: Release = (kept = 0) => {
        const freed = Math.max(claim.bytes - kept, 0);
        claim.bytes -= freed;
        this.charge(owner, -freed);
        this.grantInOrder();
      };
      const drop = (): void => {
        clearTimeout(timer);
        // A claim that was never granted has nothing to give back.
        if (this.waiting.delete(claim)) claim.bytes = 0;
        release();
      };
      const seconds = limits.largeWaitSeconds;
      const timer = setTimeout(() => {
        reject(busy(`Other large requests held the memory for ${seconds} s (largeWaitSeconds)`));
        drop();
      }, seconds * 1000);
      const grant = (): void => {
        clearTimeout(timer);
        resolve(release);
      };
      const claim = { owner, bytes: Math.min(bytes, limits.largeBytesPerKey), grant };
      this.waiting.add(claim);
      client.whenOver(() => {
        if (this.waiting.has(claim)) reject(clientLeft());
        drop();
      });
      this.grantInOrder();
    });
  }

  /** A claim that does not fit holds up only the later ones of its own key. */
  private grantInOrder(): void {
    const blocked = new Set<string>();
    for (const claim of this.waiting) {
      const { owner, bytes } = claim;
      if (blocked.has(owner) || !this.fits(claim)) {
        blocked.add(owner);
        continue;
      }
      this.waiting.delete(claim);
      this.charge(owner, bytes);
      claim.grant();
    }
  }

  /** Whatever the other keys hold, each may have one small body's worth. */
  private fits({ owner, bytes }: Claim): boolean {
    const own = (this.held.get(owner) ?? 0) + bytes;
    const { largeBytesPerKey, smallBytes, largeBytes } = this.limits;
    return own <= largeBytesPerKey && (own <= smallBytes || this.total + bytes <= largeBytes);
  }

  private charge(owner: string, bytes: number): void {
    this.held.set(owner, (this.held.get(owner) ?? 0) + bytes);
    this.total += bytes;
  }
}

function busy(reason: string): Problem {
  return new Problem('overloaded', `${reason}. Retry shortly, and send fewer at once.`);
}
