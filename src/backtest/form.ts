/** Takes the files out of an upload, which is one file or a multipart form. */
import { badInput, fieldProblem } from '../errors.js';
import type { Upload } from './upload.js';

type Files = { file: Buffer } & Record<string, Buffer>;

/** `others` names the parts that may be sent beside `file`. */
export async function filesOf(
  { bytes, contentType = '' }: Upload,
  others: string[],
): Promise<Files> {
  if (!/^multipart\/form-data/i.test(contentType)) return { file: bytes };
  const body = new Response(bytes, { headers: { 'content-type': contentType } });
  const form = await body.formData().catch(() => {
    throw badInput('The multipart form cannot be read. Check its boundary.');
  });
  const allowed = ['file', ...others];
  const files: Record<string, Buffer> = {};
  for (const [name, part] of form) {
    if (!allowed.includes(name) || name in files) {
      throw badInput(
        `The form may have one each of ${allowed.join(' and ')}, but ${JSON.stringify(name)} is one too many. Send settings in the query.`,
      );
    }
    files[name] = Buffer.from(await new Blob([part]).arrayBuffer());
  }
  if (!files['file']) throw fieldProblem('/file', 'The form needs a part named file.');
  return files as Files;
}
