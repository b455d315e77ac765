/** Memory for large bodies and answers. A request waits its turn for some, or is refused. */
import { Problem } from '../errors.js';
import { limits } from '../limits.js';
import { clientLeft } from '../client.js';
import type { HttpClient } from './client.js';

interface Claim {
  owner: string;
  bytes: number;
  grant: () => void;
}

/** Gives back all but `kept` bytes before the request is over. */
export type Release = (kept?: number) => void;

export class ByteBudget {
  private readonly granted = new Set<Claim>();
  private readonly waiting = new Set<Claim>();

  /** The bytes are held until the request is over, or they are released. */
  reserve(client: HttpClient, bytes: number): Promise<Release> {
    return new Promise((resolve, reject) => {
      const { owner } = client;
      if (ownedBy(owner, this.waiting).length >= limits.largeQueue) {
        throw busy(`${limits.largeQueue} large requests of this key are waiting (largeQueue)`);
      }
      const drop = (): void => {
        clearTimeout(timer);
        this.waiting.delete(claim);
        this.granted.delete(claim);
        this.grantInOrder();
      };
      const timer = setTimeout(() => {
        reject(
          busy(
            `Other large requests held the memory for ${limits.largeWaitSeconds} s (largeWaitSeconds)`,
          ),
        );
        drop();
      }, limits.largeWaitSeconds * 1000);
      const grant = (): void => {
        clearTimeout(timer);
        resolve((kept = 0) => {
          claim.bytes = kept;
          this.grantInOrder();
        });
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
      if (
        blocked.has(owner) ||
        sumOf(ownedBy(owner, this.granted)) + bytes > limits.largeBytesPerKey ||
        sumOf([...this.granted]) + bytes > limits.largeBytes
      ) {
        blocked.add(owner);
        continue;
      }
      this.waiting.delete(claim);
      this.granted.add(claim);
      claim.grant();
    }
  }
}

function ownedBy(owner: string, claims: Set<Claim>): Claim[] {
  return [...claims].filter((claim) => claim.owner === owner);
}

function sumOf(claims: Claim[]): number {
  return claims.reduce((sum, { bytes }) => sum + bytes, 0);
}

function busy(reason: string): Problem {
  return new Problem('overloaded', `${reason}. Retry shortly, and send fewer at once.`);
}
