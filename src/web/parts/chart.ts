/** Charts by uPlot. The legend under each one shows the values at the pointer. */
import { exactly } from '../../answers/wording.js';
import { element } from '../dom.js';

/** Mid tones, which can be read on both themes and on paper. */
const COLOURS = {
  blue: '#3b7bea',
  orange: '#e0701f',
  green: '#1f9d6b',
  purple: '#a25ddc',
  yellow: '#d4a106',
  grey: '#7d8796',
};
const GRID = { stroke: `${COLOURS.grey}30`, width: 1 };
const HEIGHT = 210;
const AXIS_FONT = '12px system-ui, sans-serif';
/** The distances between the ticks of an axis of whole numbers. */
const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => 10 ** power).flatMap((step) => [
  step,
  2 * step,
  5 * step,
]);
/** The same for slots, so that the ticks fall on round times of day. */
const SLOT_STEPS = [1, 2, 3, 6, 12, 24, 48, 96, 288, 576, 2016];
const DAY_SECONDS = 86_400;

export type Colour = keyof typeof COLOURS;
type Format = (value: number) => string;

export interface Series {
  label: string;
  /** One for each x. Null leaves a gap. */
  values: (number | null)[];
  colour: Colour;
  shape?: keyof typeof SHAPES;
}

export interface Chart {
  /** The values must rise. Times are in seconds since 1970. */
  x: { label: string; values: number[]; scale?: keyof typeof X_AXES; format?: Format };
  series: Series[];
  /** Writes a value with its unit. */
  format: Format;
  fromZero?: boolean;
}

const steps = uPlot.paths.stepped!({ align: 1 });

const SHAPES = {
  line: (): uPlot.Series => ({}),
  dashed: (): uPlot.Series => ({ dash: [5, 4], width: 1.5 }),
  thin: (): uPlot.Series => ({ width: 1 }),
  steps: (): uPlot.Series => ({ paths: steps }),
  stepsBefore: (): uPlot.Series => ({ paths: uPlot.paths.stepped!({ align: -1 }) }),
  filledSteps: (colour: string): uPlot.Series => ({ paths: steps, fill: `${colour}30` }),
  area: (colour: string): uPlot.Series => ({ width: 1, fill: `${colour}40` }),
  bars: (colour: string): uPlot.Series => ({
    paths: uPlot.paths.bars!({ size: [0.7, 28, 2] }),
    width: 0,
    fill: colour,
  }),
  dots: (colour: string): uPlot.Series => ({
    paths: () => null,
    points: { show: true, size: 9, fill: colour },
  }),
};

const X_AXES = {
  whole: { incrs: WHOLE_STEPS },
  slots: { incrs: SLOT_STEPS },
  time: {
    space: 68,
    values: (_, ticks, _axis, _space, step): string[] => ticks.map((tick) => timeLabel(tick, step)),
  },
} satisfies Record<string, uPlot.Axis>;

export function chart(spec: Chart): HTMLElement {
  const box = element('div', 'chart');
  const data: uPlot.AlignedData = [spec.x.values, ...spec.series.map(({ values }) => values)];
  let plot: uPlot | undefined;
  // A box that is hidden or removed has no width, which releases its chart.
  new ResizeObserver(() => {
    const width = box.clientWidth;
    if (width === plot?.width) return;
    plot?.destroy();
    plot = width > 0 ? new uPlot(optionsFor(spec, width), data, box) : undefined;
  }).observe(box);
  return box;
}

/** 1, 2, 3 and so on, with one number for each item. */
export function counting(items: readonly unknown[]): number[] {
  return items.map((_, at) => at + 1);
}

function timeLabel(seconds: number, step: number): string {
  const date = new Date(1000 * seconds);
  if (step < DAY_SECONDS) return date.toISOString().slice(11, 16);
  const other =
    step < 28 * DAY_SECONDS ? { day: 'numeric' as const } : { year: 'numeric' as const };
  return date.toLocaleDateString('en-GB', { ...other, month: 'short', timeZone: 'UTC' });
}

function optionsFor({ x, series, format, fromZero }: Chart, width: number): uPlot.Options {
  const isTime = x.scale === 'time';
  const formatX = x.format ?? exactly;
  const axis = { stroke: COLOURS.grey, font: AXIS_FONT, grid: GRID, ticks: { show: false } };
  const inLegend = (write: Format): uPlot.Series.Value => {
    return (_, value: number | null) => (typeof value === 'number' ? write(value) : '');
  };
  // Bars and dots at the ends need room.
  const margin = x.scale === 'whole' || x.scale === 'slots' ? 0.5 : 0;
  const xAxis: uPlot.Axis = {
    ...axis,
    size: 28,
    space: 60,
    values: (_, ticks) => ticks.map((tick) => formatX(tick)),
    ...(x.scale && X_AXES[x.scale]),
  };
  return {
    width,
    height: HEIGHT,
    padding: [10, 24, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
    cursor: { y: false, drag: { x: false } },
    scales: {
      x: {
        time: isTime,
        ...(margin > 0 && { range: (_, low, high) => [low - margin, high + margin] }),
      },
      y: fromZero
        ? {
            range: (_, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.1, true),
          }
        : {},
    },
    axes: [
      xAxis,
      {
        ...axis,
        values: (_, ticks) => ticks.map((tick) => format(tick)),
        size: (_, labels: string[] | null) =>
          14 + 7.5 * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
      },
    ],
    series: [
      { label: x.label, value: inLegend(formatX) },
      ...series.map(({ label, colour, shape = 'line' }) => ({
        label,
        stroke: COLOURS[colour],
        width: 2,
        points: { show: x.values.length === 1 },
        value: inLegend(format),
        ...SHAPES[shape](COLOURS[colour]),
      })),
    ],
  };
}
