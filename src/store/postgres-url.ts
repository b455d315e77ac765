/** Checks a PostgreSQL URL, and translates the parameters that the driver and psql read differently. */
import pg from 'pg';
import { isLoopback } from '../config.js';

/** A comma in the hosts, which follow the last @, or in a `host` parameter. */
const SEVERAL_HOSTS = /(\/\/|@)[^/?@]*,[^@]*$|[?&]host=[^&]*,/;

export function isPostgresUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** Returns the URL to give to the driver, or throws. */
export function readPostgresUrl(given: string): string {
  if (SEVERAL_HOSTS.test(given)) {
    throw new Error(
      'The URL lists several hosts. Give one address that always leads to the primary.',
    );
  }
  const { address, parameters } = splitUrl(given);
  let url = given;
  if (parameters.get('sslrootcert') === 'system') {
    // As in psql, this implies verify-full. With no file named, the driver trusts Node's authorities.
    const file = process.env['SSL_CERT_FILE'];
    if (file) parameters.set('sslrootcert', file);
    else parameters.delete('sslrootcert');
    if (!parameters.has('sslmode')) parameters.set('sslmode', 'verify-full');
    url = `${address}?${parameters.toString()}`;
  }

  // If the URL specifies no mode, psql tries to encrypt, and the driver would send plain text.
  const { host, ssl } = new pg.Client(url);
  const isSpecified = ssl || parameters.has('sslmode') || process.env['PGSSLMODE'];
  if (isSpecified || isLoopback(host) || host.startsWith('/')) return url;
  throw new Error(
    `The URL does not say whether to encrypt the connection to ${host}. Add ?sslmode=verify-full, or on a network that you trust, ?sslmode=disable.`,
  );
}

export function splitUrl(url: string): { address: string; parameters: URLSearchParams } {
  const address = url.split('?')[0]!;
  return { address, parameters: new URLSearchParams(url.slice(address.length)) };
}
