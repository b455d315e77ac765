/** Each step of reading a file lists what it assumed or left out. */

/** False and undefined are ignored, so a step can list `condition && text`. */
export type Remarks = (string | false | undefined)[];

export function sentences(remarks: Remarks): string[] {
  return remarks.filter((remark) => typeof remark === 'string');
}
