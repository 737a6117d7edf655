export type Point = readonly [x: number, y: number];

export interface Chart {
  /** Our own words, never a user's. */
  readonly title: string;
  readonly xLabel: string;
  readonly logarithmicX: boolean;
  readonly lines: readonly { readonly className: string; readonly points: readonly Point[] }[];
  readonly trueY?: number;
  readonly burnInX?: number;
}

interface Axis {
  readonly ticks: number[];
  place(value: number): string;
}

const [WIDTH, HEIGHT] = [600, 300];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 14, 12, HEIGHT - 42];
const MOST_POINTS = 600;

function linearTicks(low: number, high: number): number[] {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = unit * ([1, 2, 5].find((multiple) => (high - low) / (multiple * unit) <= 7) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function logarithmicTicks(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Math.ceil(Math.log10(high)) - first + 1;
  const every = Math.ceil(decades / 8);
  return Array.from({ length: Math.ceil(decades / every) }, (_, index) => 10 ** (first + index * every))
    .flatMap((power) => (high / low < 300 ? [power, 2 * power, 5 * power] : [power]))
    .filter((tick) => tick >= low && tick <= high);
}

/** A logarithmic axis falls back to a linear one where the values span too little to need it. */
function createAxis(values: readonly number[], from: number, to: number, mayBeLogarithmic: boolean): Axis {
  const least = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const most = values.reduce((a, b) => Math.max(a, b), least);
  const logarithmic = mayBeLogarithmic && least > 0 && most > 8 * least;
  const warp = logarithmic ? Math.log : (value: number): number => value;
  const margin = 0.04 * Math.max(warp(most) - warp(least), 1e-3 * Math.abs(warp(most))) || 1;
  const [low, high] = [warp(least) - margin, warp(most) + margin];
  return {
    ticks: logarithmic ? logarithmicTicks(Math.exp(low), Math.exp(high)) : linearTicks(low, high),
    place: (value) => (from + ((to - from) * (warp(value) - low)) / (high - low)).toFixed(1),
  };
}

function tickLabel(value: number): string {
  const rounded = Number(value.toPrecision(6));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || rounded >= 1e6) ? rounded.toExponential() : String(rounded);
}

function thin(points: readonly Point[]): Point[] {
  const every = Math.ceil(points.length / MOST_POINTS);
  return points.filter(([x, y], index) => index % every === 0 && Number.isFinite(x + y));
}

/** A line chart as inline SVG. The page's style sheet colours it. */
export function drawChart({ title, xLabel, logarithmicX, lines, trueY, burnInX }: Chart): string {
  const drawn = lines.map(({ className, points }) => ({ className, points: thin(points) }));
  const all = drawn.flatMap(({ points }) => points);
  const x = createAxis(
    all.map((point) => point[0]),
    LEFT,
    RIGHT,
    logarithmicX,
  );
  const y = createAxis([...all.map((point) => point[1]), ...(trueY ? [trueY] : [])], BOTTOM, TOP, true);
  const across = (value: number, className: string): string =>
    `<path class="${className}" d="M${LEFT} ${y.place(value)}H${RIGHT}"/>`;
  const upright = (value: number, className: string): string =>
    `<path class="${className}" d="M${x.place(value)} ${TOP}V${BOTTOM}"/>`;
  const parts = [
    ...y.ticks.map((tick) => across(tick, 'grid')),
    ...x.ticks.map((tick) => upright(tick, 'grid')),
    ...y.ticks.map(
      (tick) => `<text x="${LEFT - 6}" y="${y.place(tick)}" dy="4" text-anchor="end">${tickLabel(tick)}</text>`,
    ),
    ...x.ticks.map(
      (tick) => `<text x="${x.place(tick)}" y="${BOTTOM + 16}" text-anchor="middle">${tickLabel(tick)}</text>`,
    ),
    `<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${xLabel}</text>`,
    ...drawn.map(({ className, points }) => {
      const places = points.map((point) => `${x.place(point[0])},${y.place(point[1])}`);
      return `<polyline class="${className}" points="${places.join(' ')}"/>`;
    }),
    trueY ? across(trueY, 'mark') : '',
    burnInX ? upright(burnInX, 'mark') : '',
  ];
  const svg = `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${parts.join('')}</svg>`;
  return `<figure><figcaption>${title}</figcaption>${svg}</figure>`;
}
