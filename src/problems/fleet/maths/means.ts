/** The mean of any run of periods, in constant time. */
export class Means {
  readonly length: number;
  private readonly totals: Float64Array;

  constructor(usage: Float64Array) {
    const totals = new Float64Array(usage.length + 1);
    let total = 0;
    for (let at = 0; at < usage.length; at++) {
      total += usage[at]!;
      totals[at + 1] = total;
    }
    this.length = usage.length;
    this.totals = totals;
  }

  /** The mean of the `periods` that ended `ago` periods before the present. */
  of(periods: number, ago = 0): number {
    const end = this.length - ago;
    return (this.totals[end]! - this.totals[end - periods]!) / periods;
  }

  /** The means of the last whole blocks, newest first. */
  blocks(periods: number, most: number): Float64Array {
    const means = new Float64Array(Math.min(most, Math.floor(this.length / periods)));
    for (let at = 0; at < means.length; at++) means[at] = this.of(periods, at * periods);
    return means;
  }
}
