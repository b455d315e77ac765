/** Solvers and platforms differ in the last digits. */
const TOLERANCE = 1e-9;

export interface Comparison {
  /** Whether `actual` may have fields that `expected` lacks. */
  allowNewFields?: boolean;
  tolerance?: number;
}

/** Every place where two JSON values differ, as lines that a reader can act on. */
export function differences(
  expected: any,
  actual: any,
  path: string,
  how: Comparison = {},
): string[] {
  const { allowNewFields = false, tolerance = TOLERANCE } = how;
  if (isSameShape(expected, actual)) {
    const keys = Object.keys(allowNewFields ? expected : { ...expected, ...actual });
    return keys.flatMap((key) => differences(expected[key], actual[key], `${path}/${key}`, how));
  }
  const isNear =
    typeof expected === 'number' &&
    typeof actual === 'number' &&
    Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));
  return isNear || expected === actual ? [] : [`${path}: ${show(expected)} became ${show(actual)}`];
}

function isSameShape(expected: any, actual: any) {
  if (Array.isArray(expected)) return Array.isArray(actual) && actual.length === expected.length;
  return [expected, actual].every(
    (each) => each && typeof each === 'object' && !Array.isArray(each),
  );
}

const show = (value: unknown) => JSON.stringify(value)?.slice(0, 300);
