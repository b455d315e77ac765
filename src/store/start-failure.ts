/** Says why the database cannot be used at start, with the mend where one is known. */
import { Refusal } from '../errors.js';

const MENDS: [symptom: RegExp, mend: string][] = [
  [
    /self.signed certificate|unable to (verify|get).*certificate|certificate's altnames/,
    "Unlike psql, whento checks the server's certificate under sslmode=require. Add " +
      'sslrootcert=FILE to trust its issuer, or use sslmode=no-verify to encrypt without checking.',
  ],
  [
    /permission denied|must be owner/,
    'Creating or upgrading the tables needs a role that owns them: start once with one. After ' +
      'that, SELECT, INSERT, UPDATE and DELETE on them are enough.',
  ],
  [
    /already exists/,
    'Another application has a table of the same name. Give whento its own database, or on ' +
      'PostgreSQL its own schema, with options=-csearch_path=SCHEMA in the URL. Nothing was changed.',
  ],
];

export function explainStartFailure(error: unknown): Error {
  const cause = error instanceof Refusal ? error.cause : error;
  const mend = MENDS.find(([symptom]) => symptom.test(String(cause)))?.[1];
  return new Error(`Cannot use the database at DATABASE_URL.${mend ? ` ${mend}` : ''}`, { cause });
}
