/** Small SVG charts, drawn at the size of their box so that text stays readable on a phone. */
import { element, figure, find } from './dom.js';
import { formatNumber } from './format.js';

export type Point = [x: number, y: number];
export type Extent = [low: number, high: number];

export interface Axes {
  /** The caption of its card. */
  label: string;
  x: Extent;
  y: Extent;
  xName: string;
  wholeX?: boolean;
  formatX?: (value: number) => string;
  formatY?: (value: number) => string;
  /** Each name in the legend, with the class that gives its marks their colour. */
  legend?: Record<string, string>;
}

const MARGIN = { left: 52, right: 24, top: 18, bottom: 36 };
const redraws = new Map<Element, () => void>();
const resizeObserver = new ResizeObserver((entries) =>
  entries.forEach(({ target }) => redraws.get(target)?.()),
);

/** A card for `drawChart`. `below` goes under the chart and its legend. */
export function chartFigure(id: string, ...below: HTMLElement[]): HTMLElement {
  return figure(id, '', element('div', 'chart'), element('ul', 'legend'), ...below);
}

/** The minimum and maximum of the values, widened if they are equal. */
export function extent(values: readonly number[]): Extent {
  const low = values.reduce((min, value) => Math.min(min, value));
  const high = values.reduce((max, value) => Math.max(max, value));
  return [low, high > low ? high : low + 1];
}

/** Turns values into points with x = 1, 2, 3 and so on. */
export function numbered(values: readonly number[]): Point[] {
  return values.map((value, at) => [at + 1, value]);
}

/** An axis for `count` numbered points, with a margin at each end. */
export function countAxis(xName: string, count: number, margin = 1): Omit<Axes, 'label' | 'y'> {
  return { xName, x: [1 - margin, count + margin], wholeX: true };
}

/** Draws now, and again whenever the box changes size. Whatever `paint` adds goes over the axes. */
export function drawChart(id: string, axes: Axes, paint: (chart: Chart) => void): void {
  const box = find(`#${id} .chart`);
  const keys = Object.entries(axes.legend ?? {}).map(([name, kind]) => element('li', kind, name));
  find(`#${id} figcaption`).textContent = axes.label;
  find(`#${id} .legend`).replaceChildren(...keys);
  const draw = (): void => {
    if (box.clientWidth === 0) return;
    const chart = new Chart(box, axes);
    paint(chart);
    box.replaceChildren(chart.svg);
  };
  if (!redraws.has(box)) resizeObserver.observe(box);
  redraws.set(box, draw);
  draw();
}

export class Chart {
  readonly svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  private readonly right: number;
  private readonly bottom: number;

  constructor(
    { clientWidth: width, clientHeight: height }: HTMLElement,
    private readonly axes: Axes,
  ) {
    this.right = width - MARGIN.right;
    this.bottom = height - MARGIN.bottom;
    setAttributes(this.svg, {
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': axes.label,
    });
    const { formatX = formatTick, formatY = formatTick } = axes;
    for (const value of ticks(axes.y, 4)) {
      this.add('path', { class: 'grid', d: `M${MARGIN.left} ${this.y(value)}H${this.right}` });
      this.text(MARGIN.left - 8, this.y(value) + 4, 'end', formatY(value));
    }
    const labelWidth = Math.max(90, 16 * formatX(axes.x[1]).length);
    for (const value of ticks(axes.x, width / labelWidth, axes.wholeX)) {
      this.text(this.x(value), this.bottom + 16, 'middle', formatX(value));
    }
    this.text((MARGIN.left + this.right) / 2, height - 3, 'middle', axes.xName);
  }

  /** Shades the forecast's interval along one axis, behind the other marks. */
  band(axis: 'x' | 'y', low: number, high: number): void {
    const left = axis === 'x' ? this.x(low) : MARGIN.left;
    const right = axis === 'x' ? this.x(high) : this.right;
    const top = axis === 'y' ? this.y(high) : MARGIN.top;
    const bottom = axis === 'y' ? this.y(low) : this.bottom;
    const size = { width: Math.max(2, right - left), height: Math.max(2, bottom - top) };
    this.svg.prepend(this.add('rect', { class: 'band', x: left, y: top, ...size }));
    this.text(Math.min(left + 2, this.right - 50), top - 5, 'start', 'forecast', 'band-label');
  }

  level(value: number, name: string): void {
    this.add('path', { class: 'level', d: `M${MARGIN.left} ${this.y(value)}H${this.right}` });
    this.text(this.right, this.y(value) - 5, 'end', name);
  }

  line(points: readonly Point[], kind = ''): void {
    this.add('polyline', {
      class: `line ${kind}`,
      points: points.map(([x, y]) => `${this.x(x)},${this.y(y)}`).join(' '),
    });
  }

  /** All bars share one SVG path, so that 100,000 of them still draw quickly. */
  bars(points: readonly Point[], kind: string): void {
    const [low, high] = this.axes.x;
    const width = Math.max(1.5, (0.8 * (this.right - MARGIN.left)) / (high - low));
    const bar = ([x, y]: Point): string =>
      `M${this.x(x) - width / 2} ${this.y(0)}V${this.y(y)}h${width}V${this.y(0)}z`;
    this.add('path', { class: `bars ${kind}`, d: points.map(bar).join('') });
  }

  dot([x, y]: Point, r: number, kind: string, title: string): void {
    this.add('circle', { class: kind, cx: this.x(x), cy: this.y(y), r }).append(
      this.add('title', {}, title),
    );
  }

  private text(x: number, y: number, anchor: string, text: string, kind = ''): void {
    this.add('text', { class: kind, x, y, 'text-anchor': anchor }, text);
  }

  private x(value: number): number {
    return MARGIN.left + fractionOf(this.axes.x, value) * (this.right - MARGIN.left);
  }

  private y(value: number): number {
    return this.bottom - fractionOf(this.axes.y, value) * (this.bottom - MARGIN.top);
  }

  private add(tag: string, attributes: Record<string, string | number>, text = ''): Element {
    const node = document.createElementNS(this.svg.namespaceURI, tag);
    setAttributes(node, attributes);
    node.textContent = text;
    return this.svg.appendChild(node);
  }
}

function formatTick(value: number): string {
  const isLong = Math.abs(value) >= 1e4 && Math.abs(value) < 1e15;
  return isLong
    ? value.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 4 })
    : formatNumber(value);
}

function setAttributes(node: Element, attributes: Record<string, string | number>): void {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
}

function fractionOf([low, high]: Extent, value: number): number {
  return Math.min(1, Math.max(0, (value - low) / (high - low || 1)));
}

/** About `count` round numbers: multiples of 1, 2 or 5 times a power of ten. */
function ticks([low, high]: Extent, count: number, whole = false): number[] {
  const rough = Math.max((high - low) / count, whole ? 1 : 0);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => power * multiple >= rough * 0.75)!;
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, at) => (first + at) * step,
  );
}
