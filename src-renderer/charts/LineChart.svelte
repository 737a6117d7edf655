<script lang="ts" module>
import { Chart, Filler, LinearScale, LineController, LineElement, PointElement } from 'chart.js';

Chart.register(LineController, LineElement, PointElement, LinearScale, Filler);

export interface Series {
  readonly points: { x: number; y: number | null }[];
  /** A band fills the space between itself and the series before it. */
  readonly style: 'main' | 'faint' | 'edge' | 'band';
}
</script>

<script lang="ts">
import type { ChartDataset, Plugin } from 'chart.js';
import { MediaQuery } from 'svelte/reactivity';
import { significant } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';

interface Props {
  label: string;
  series: readonly Series[];
  /** The plot is shaded from its left edge to here. */
  shadedUntil?: number;
  wholeSteps?: boolean;
  /** The data fill the height, instead of the round numbers about them. */
  tight?: boolean;
}

let { label, series, shadedUntil = 0, wholeSteps = false, tight = false }: Props = $props();
let chart = $state.raw<Chart<'line', Series['points']>>();

const prefersDark = new MediaQuery('prefers-color-scheme: dark');
const dark = $derived(session.state.theme === 'system' ? prefersDark.current : session.state.theme === 'dark');
// A canvas cannot read the style sheet's two-theme colours.
const ink = $derived(
  dark ? { accent: '#6aabff', text: '#a0a4ad', grid: '#2d2f34' } : { accent: '#1660cf', text: '#5b606a', grid: '#e6e7ea' },
);

const shading: Plugin<'line'> = {
  id: 'shading',
  beforeDatasetsDraw({ ctx, chartArea, scales }: Chart): void {
    if (!scales.x || shadedUntil <= 0) return;
    const width = Math.min(chartArea.right, scales.x.getPixelForValue(shadedUntil)) - chartArea.left;
    ctx.fillStyle = `${ink.text}26`;
    ctx.fillRect(chartArea.left, chartArea.top, width, chartArea.height);
  },
};

function toDataset({ points, style }: Series): ChartDataset<'line', Series['points']> {
  const colour = style === 'faint' ? `${ink.text}99` : ink.accent;
  const line = style === 'main' || style === 'faint';
  return {
    data: points,
    borderColor: colour,
    borderWidth: line ? (style === 'main' ? 1.5 : 1) : 0,
    backgroundColor: line ? colour : `${ink.accent}40`,
    fill: style === 'band' && '-1',
    pointRadius: line && points.length < 20 ? 1.5 : 0,
  };
}

/** Enough digits to tell neighbouring ticks apart. */
function tickText(value: number | string, _index: number, ticks: { value: number }[]): string {
  const gap = Math.abs(ticks[1]?.value - ticks[0].value) || 1;
  const digits = Math.floor(Math.log10(Math.abs(Number(value)) || 1)) - Math.floor(Math.log10(gap) + 1e-6) + 1;
  return significant(Number(value), Math.min(7, Math.max(1, digits)));
}

function heightRange(): { min?: number; max?: number } {
  const values = series.flatMap(({ points }) => points.flatMap(({ y }) => y ?? []));
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return most > least ? { min: least - 0.05 * (most - least), max: most + 0.05 * (most - least) } : {};
}

function create(canvas: HTMLCanvasElement): () => void {
  const created = new Chart<'line', Series['points']>(canvas, { type: 'line', data: { datasets: [] }, plugins: [shading] });
  chart = created;
  return () => created.destroy();
}

$effect(() => {
  if (!chart) return;
  const ticks = { color: ink.text, font: { size: 11, family: 'Inter, system-ui, sans-serif' }, maxRotation: 0 };
  chart.data.datasets = series.map(toDataset);
  chart.options = {
    animation: false,
    maintainAspectRatio: false,
    events: [],
    scales: {
      x: {
        type: 'linear',
        min: 0,
        max: Math.max(...series.map(({ points }) => points.at(-1)?.x ?? 0)) || 1,
        grid: { display: false },
        border: { color: ink.grid },
        ticks: { ...ticks, maxTicksLimit: 7, padding: 0, includeBounds: false, precision: wholeSteps ? 0 : undefined },
      },
      y: {
        ...(tight && heightRange()),
        grid: { color: ink.grid, drawTicks: false },
        border: { display: false },
        ticks: { ...ticks, maxTicksLimit: tight ? 6 : 4, includeBounds: false, padding: 6, callback: tickText },
      },
    },
  };
  void shadedUntil;
  chart.update();
});
</script>

<div role="img" aria-label={label}><canvas {@attach create}></canvas></div>

<style>
div {
  position: relative;
  flex: 1;
  min-width: 0;
  min-height: 0;
}
canvas {
  position: absolute;
}
</style>
