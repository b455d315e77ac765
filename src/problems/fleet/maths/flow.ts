/**
 * Solves the program of purchases as a circulation of least cost. The nodes are the cuts in time. A
 * lot flows forward along its purchase, at its price, and returns through the stretches that it
 * covers, where it earns the rent that it saves.
 *
 * The method is capacity scaling for convex costs (Ahuja, Magnanti and Orlin, "Network Flows",
 * 14.5). Lots move in steps that halve down to one, so the work grows with the logarithm of their
 * number. With a single purchase it comes down to bisection.
 */
import { lotsHeld, type Program, rentSaved, usefulLots } from './program.js';

/** A lot that saves less than this share of its price only breaks even, and is not bought. */
const BREAK_EVEN_TOLERANCE = 1e-10;
/** A reduced cost within this share of the cost is 0. Every purchase in use has a reduced cost of 0. */
const ROUNDING = 1e-13;

/** The least and the most lots of each candidate. */
export interface LotBounds {
  least: number[];
  most: number[];
}

interface Node {
  arcs: Arc[];
  /** The lots that arrive, less those that leave. */
  excess: number;
  potential: number;
  /** The state of the search for a shortest path. */
  distance: number;
  isSettled: boolean;
  via?: Arc;
}

interface Arc {
  tail: Node;
  head: Node;
  flow: number;
  /** The mean cost of a lot, for `lots` more than `flow`. It never falls as the flow rises. */
  cost(flow: number, lots: number): number;
  /** That cost for one step more, and for one step less. */
  up: number;
  down: number;
}

/** The best lots of each candidate. Ties go to buying less, and to buying later. */
export function bestLots(program: Program, bounds?: LotBounds): number[] {
  const { stretches, candidates, lotSize } = program;
  const least = bounds?.least ?? candidates.map(() => 0);
  const held = lotsHeld(program, least);
  const nodes = Array.from({ length: stretches.length + 1 }, (): Node => ({
    arcs: [],
    excess: 0,
    potential: 0,
    distance: Infinity,
    isSettled: false,
    via: undefined,
  }));
  const purchases = candidates.map(({ from, to, price }, at) => {
    const room = (bounds?.most[at] ?? Infinity) - least[at]!;
    const cost = price * (1 + BREAK_EVEN_TOLERANCE * (1 - from / nodes.length));
    return connect(nodes[from]!, nodes[to]!, (flow, lots) =>
      flow + lots > room ? Infinity : cost,
    );
  });
  const returns = stretches.map((stretch, at) =>
    connect(
      nodes[at + 1]!,
      nodes[at]!,
      (flow, lots) => -rentSaved(stretch, (held[at]! + flow) * lotSize, lots * lotSize) / lots,
    ),
  );
  const arcs = [...returns, ...purchases];

  for (let step = 2 ** Math.ceil(Math.log2(usefulLots(program))); step >= 1; step /= 2) {
    for (const arc of arcs) {
      // The flow was best for twice this step, so one step either way makes it best for this one.
      setCosts(arc, step);
      const isShort = reducedCost(arc, arc.tail) < -ROUNDING * Math.abs(arc.up);
      const isOver = reducedCost(arc, arc.head) < -ROUNDING * Math.abs(arc.down);
      if (isShort || isOver) push(arc, isShort ? arc.tail : arc.head, step);
    }
    // Every other node goes first, then every other one of the rest, and so on. In order of time,
    // each search would cross all that the earlier ones had balanced.
    for (let gap = 1; gap <= nodes.length; gap *= 2) {
      for (let at = gap - 1; at < nodes.length; at += 2 * gap) {
        while (nodes[at]!.excess > 0) sendToNearestDeficit(nodes[at]!, step);
      }
    }
  }
  return purchases.map(({ flow }, at) => least[at]! + flow);
}

function connect(tail: Node, head: Node, cost: Arc['cost']): Arc {
  const arc = { tail, head, flow: 0, cost, up: Infinity, down: Infinity };
  tail.arcs.push(arc);
  head.arcs.push(arc);
  return arc;
}

function setCosts(arc: Arc, step: number): void {
  arc.up = arc.cost(arc.flow, step);
  arc.down = arc.flow > 0 ? -arc.cost(arc.flow - step, step) : Infinity;
}

function otherEnd({ tail, head }: Arc, node: Node): Node {
  return node === tail ? head : tail;
}

function reducedCost(arc: Arc, from: Node): number {
  return (from === arc.tail ? arc.up : arc.down) + (from.potential - otherEnd(arc, from).potential);
}

function push(arc: Arc, from: Node, step: number): void {
  from.excess -= step;
  otherEnd(arc, from).excess += step;
  if (from === arc.tail) {
    arc.flow += step;
    arc.down = -arc.up;
    arc.up = arc.cost(arc.flow, step);
  } else {
    arc.flow -= step;
    arc.up = -arc.down;
    arc.down = arc.flow > 0 ? -arc.cost(arc.flow - step, step) : Infinity;
  }
}

/** Dijkstra's search. The potentials keep every reduced cost at or above 0, but for rounding. */
function sendToNearestDeficit(source: Node, step: number): void {
  const settled: Node[] = [];
  const frontier: Node[] = [];
  source.distance = 0;
  let node = source;
  while (node.excess >= 0) {
    node.isSettled = true;
    settled.push(node);
    for (const arc of node.arcs) {
      const next = otherEnd(arc, node);
      if (next.isSettled) continue;
      const distance = node.distance + Math.max(0, reducedCost(arc, node));
      if (distance >= next.distance) continue;
      if (next.distance === Infinity) frontier.push(next);
      next.distance = distance;
      next.via = arc;
    }
    node = takeNearest(frontier);
  }

  for (const each of settled) each.potential += each.distance - node.distance;
  for (const each of [...settled, ...frontier, node]) {
    each.distance = Infinity;
    each.isSettled = false;
  }
  while (node !== source) {
    const arc = node.via!;
    node = otherEnd(arc, node);
    push(arc, node, step);
  }
}

function takeNearest(frontier: Node[]): Node {
  let nearest = 0;
  for (let at = 1; at < frontier.length; at++) {
    if (frontier[at]!.distance < frontier[nearest]!.distance) nearest = at;
  }
  const node = frontier[nearest]!;
  frontier[nearest] = frontier.at(-1)!;
  frontier.pop();
  return node;
}
