/** The paper's Figure 1, as SVG. */
import { type Curves, RULES } from './experiment.js';

const WIDTH = 760;
const HEIGHT = 400;
const PLOT = { left: 56, right: 590, top: 44, bottom: 352 };
const COLOURS = ['#6b7280', '#b45309', '#1d4ed8', '#a21caf', '#be123c', '#047857'];
/** Each curve is thinned to about this many points, to keep the file small. */
const POINTS = 300;
const LABEL_HEIGHT = 15;

export function drawFigure(curves: Curves): string {
  const rounds = curves.adaptive.length;
  const highest = Math.max(...RULES.map((rule) => curves[rule].at(-1)!));
  // The axis ends 20% above the highest final value, rounded up to a tenth. The 1e-6 stops rounding
  // error from adding a tenth when a curve ends at exactly 1/3, as one often does.
  const top = Math.ceil(highest * 12 - 1e-6) / 10;
  const x = (round: number): number => PLOT.left + ((PLOT.right - PLOT.left) * round) / rounds;
  const y = (value: number): number => PLOT.bottom - ((PLOT.bottom - PLOT.top) * value) / top;

  const grid = Array.from({ length: Math.round(top * 10) + 1 }, (_, tenth) => {
    const at = y(tenth / 10).toFixed(1);
    const line = `<path d="M${PLOT.left} ${at}H${PLOT.right}" stroke="#e5e7eb"/>`;
    return (
      line + label(PLOT.left - 8, y(tenth / 10) + 4, (tenth / 10).toFixed(1), 'text-anchor="end"')
    );
  });
  const ticks = [0, 1, 2, 3].map((third) => Math.round((rounds * third) / 3));

  const stride = Math.ceil(rounds / POINTS);
  const lines = RULES.map((rule, at) => {
    const points = curves[rule].flatMap((value, round) =>
      (round + 1) % stride === 0 || round === rounds - 1
        ? `${x(round + 1).toFixed(1)},${y(value).toFixed(1)}`
        : [],
    );
    return `<polyline points="${points.join(' ')}" fill="none" stroke="${COLOURS[at]}" stroke-width="2" clip-path="url(#plot)"/>`;
  });

  // Each label sits beside its curve's end, moved down if it would overlap the label above.
  let labelY = -Infinity;
  const names = RULES.map((rule, at) => ({ rule, colour: COLOURS[at], last: curves[rule].at(-1)! }))
    .sort((a, b) => b.last - a.last)
    .map(({ rule, colour, last }) => {
      labelY = Math.max(y(last) + 4, labelY + LABEL_HEIGHT);
      return label(PLOT.right + 8, labelY, `${rule} ${last.toFixed(3)}`, `fill="${colour}"`);
    });

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#374151">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    `<clipPath id="plot"><rect y="${PLOT.top}" width="${WIDTH}" height="${HEIGHT}"/></clipPath>`,
    label(PLOT.left, 24, 'Mean expected ratio so far, minus 1', 'font-weight="bold"'),
    ...grid,
    ...ticks.map((round) =>
      label(x(round), PLOT.bottom + 18, String(round), 'text-anchor="middle"'),
    ),
    label(x(rounds / 2), HEIGHT - 10, 'Rounds', 'text-anchor="middle"'),
    ...lines,
    ...names,
    '</svg>\n',
  ].join('\n');
}

function label(x: number, y: number, text: string, attributes: string): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${text}</text>`;
}
