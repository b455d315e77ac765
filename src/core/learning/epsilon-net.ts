/**
 * The paper's Algorithms 5 and 6. Each interval on the grid has an ε-net over δ and the context, and
 * each point of a net runs its own exponentiated gradient over the fixed options. O(cells + options).
 */
import { limits } from '../../limits.js';
import { blendedRatio, FIRST_FIXED, type Lesson, type Situation, softmax } from './lesson.js';

export interface NetCell {
  /** The `gridPlace` of the situations that this cell serves. */
  place: number[];
  /** δ, then the context. With `place`, this stands for the paper's θ. */
  centre: number[];
  /** Minus the sum of step × gradient, for each fixed option. */
  scores: number[];
}

type Net = readonly NetCell[];

export function netWeights(cells: Net, situation: Situation, radius: number): number[] {
  return cellWeights(findCell(cells, situation, radius) ?? newCell(situation));
}

export function teachNet(cells: NetCell[], lesson: Lesson, radius: number, step: number): void {
  const { situation, ratios, harmonic } = lesson;
  let cell = findCell(cells, situation, radius);
  if (!cell) {
    cell = newCell(situation);
    cells.push(cell);
  }
  const ratio = blendedRatio(lesson, cellWeights(cell));
  // The derivative of the blend's ratio by each weight. The harmonic mean has −ratio² / own.
  const gradient = ratios.slice(FIRST_FIXED).map((own) => (harmonic ? -(ratio ** 2) / own : own));
  const lowest = Math.min(...gradient);
  cell.scores = cell.scores.map((score, at) => score - step * (gradient[at]! - lowest));
}

function cellWeights({ scores }: NetCell): number[] {
  return [...Array<number>(FIRST_FIXED).fill(0), ...softmax(scores)];
}

function newCell({ gridPlace, missChance, context, risks }: Situation): NetCell {
  const scores = risks.slice(FIRST_FIXED).map(() => 0);
  return { place: gridPlace, centre: [missChance, ...context], scores };
}

/**
 * The nearest cell of the same interval, if it is within `radius`. Once the limit on cells is
 * reached no new one can be made, so this returns the nearest of all.
 */
function findCell(cells: Net, situation: Situation, radius: number): NetCell | undefined {
  const centre = [situation.missChance, ...situation.context];
  const isFull = cells.length >= limits.learnerCells;
  let nearest: NetCell | undefined;
  let nearestDistance = Infinity;
  for (const cell of cells) {
    const intervalDistance = distance(cell.place, situation.gridPlace);
    if (intervalDistance > 0 && !isFull) continue;
    const totalDistance = intervalDistance + distance(cell.centre, centre);
    if (totalDistance < nearestDistance) {
      nearest = cell;
      nearestDistance = totalDistance;
    }
  }
  return isFull || nearestDistance <= radius ? nearest : undefined;
}

/** The Euclidean distance. The shorter vector is padded with zeros. */
function distance(a: readonly number[], b: readonly number[]): number {
  if (a.length < b.length) return distance(b, a);
  return Math.sqrt(a.reduce((total, value, at) => total + (value - (b[at] ?? 0)) ** 2, 0));
}
