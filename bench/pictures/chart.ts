/** Draws panels that share one horizontal axis, as SVG. */
export interface Series {
  kind: 'line' | 'steps' | 'bars' | 'dots';
  /** Pairs of x and y. */
  points: number[][];
  colour: string;
  label?: string;
}

export interface Panel {
  title: string;
  /** The labelled values of the vertical axis, lowest first. They also set its range. */
  ticks: number[];
  series: Series[];
}

export interface Chart {
  title: string;
  xLabel: string;
  xTicks: number[];
  /** A span of the horizontal axis to shade in every panel. */
  band?: { from: number; to: number; label: string };
  panels: Panel[];
}

export const COLOURS = { ink: '#333', blue: '#2b6cb0', orange: '#b8700f', grey: '#888' };

const WIDTH = 720;
const LEFT = 52;
const RIGHT = 700;
const HEADING = 40;
const PLOT = 105;

const round = (value: number) => Number(value.toFixed(1));
const text = (x: number, y: number, words: string | number, more = '') =>
  `<text x="${round(x)}" y="${round(y)}" ${more}>${words}</text>`;

/** Maps the range of `ticks` onto the pixels from `start` to `end`. */
function scale(ticks: number[], start: number, end: number) {
  const lowest = ticks[0]!;
  return (value: number) =>
    round(start + ((end - start) * (value - lowest)) / (ticks.at(-1)! - lowest));
}

type Scale = ReturnType<typeof scale>;

/** Steps and bars span one unit of x, from their point on. */
function drawSeries({ kind, points, colour }: Series, x: Scale, y: Scale) {
  const path = (parts: string[], style: string) => `<path d="${parts.join('')}" ${style}/>`;
  const stroke = `fill="none" stroke="${colour}" stroke-width="2"`;
  if (kind === 'bars') {
    const bars = points.filter(([, value]) => y(value) !== y(0));
    const outline = ([at, value]: number[]) =>
      `M${x(at + 0.1)} ${y(0)}V${y(value)}H${x(at + 0.9)}V${y(0)}Z`;
    return path(bars.map(outline), `fill="${colour}" opacity="0.7"`);
  }
  if (kind === 'dots') {
    const dots = points.map(([at, value]) => `M${x(at)} ${y(value)}h0`);
    return path(dots, `stroke="${colour}" stroke-width="8" stroke-linecap="round"`);
  }
  const parts = points.map(([at, value], index) => {
    const step = kind === 'steps' ? `H${x(at + 1)}` : '';
    return `${index === 0 ? 'M' : 'L'}${x(at)} ${y(value)}${step}`;
  });
  return path(parts, stroke);
}

function drawPanel({ title, ticks, series }: Panel, top: number, x: Scale, band: Chart['band']) {
  const y = scale(ticks, top + PLOT, top);
  const legend = series
    .filter(({ label }) => label)
    .map(({ label, colour }) => `<tspan dx="14" fill="${colour}">■ ${label}</tspan>`);
  return [
    band &&
      `<path d="M${x(band.from)} ${top}H${x(band.to)}v${PLOT}H${x(band.from)}Z" fill="#eef3e4"/>`,
    text(LEFT, top - 12, title, 'font-weight="bold"'),
    text(RIGHT, top - 12, legend.join(''), 'text-anchor="end"'),
    ...ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(tick)}H${RIGHT}" stroke="#ddd"/>` +
        text(LEFT - 8, y(tick) + 4, tick, 'text-anchor="end"'),
    ),
    ...series.map((each) => drawSeries(each, x, y)),
  ];
}

export function drawChart({ title, xLabel, xTicks, band, panels }: Chart): string {
  const x = scale(xTicks, LEFT, RIGHT);
  const bottom = panels.length * (HEADING + PLOT);
  const height = bottom + 48;
  const centred = 'text-anchor="middle"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...panels.flatMap((panel, at) => drawPanel(panel, HEADING + at * (HEADING + PLOT), x, band)),
    band && text(x((band.from + band.to) / 2), HEADING + 18, band.label, centred),
    ...xTicks.map((tick) => text(x(tick), bottom + 19, tick, centred)),
    text((LEFT + RIGHT) / 2, bottom + 39, xLabel, centred),
    '</svg>\n',
  ]
    .filter(Boolean)
    .join('\n');
}
