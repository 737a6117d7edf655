/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const SERIES_COLOURS = ['#cc79a7', '#e69f00', '#d55e00', '#8a8a8a', '#0072b2', '#009e73', '#56b4e9', '#b5a800'];

export function seriesClass(index: number): string {
  return `series-${index % SERIES_COLOURS.length}`;
}

export const PAGE_STYLE: string = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #57606a; --rule: #dde1e6; --paper: #fff; }
@media (prefers-color-scheme: dark) { :root { --ink: #e6e9ee; --soft: #a3adb8; --rule: #323941; --paper: #14181d; } }
body { margin: 0; background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1360px; margin: auto; padding: 24px 24px 64px; }
h1 { font-size: 26px; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 19px; margin: 40px 0 4px; }
p, li { max-width: 95ch; color: var(--soft); margin: 4px 0 12px; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: clamp(11px, 1.15vw, 15px); font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0.4em; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--rule); }
thead th { vertical-align: top; }
tbody th { text-align: left; font-weight: normal; color: var(--soft); }
small { display: block; white-space: normal; font-weight: normal; color: var(--soft); }
.swatch { display: inline-block; width: 16px; height: 4px; margin-right: 6px; vertical-align: middle; background: var(--series); }
.pictures { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(150px, 420px); gap: 8px; }
.pictures figure { display: grid; grid-row: span 4; grid-template-rows: subgrid; }
.pictures figcaption { font-weight: 600; }
.pictures img { width: 100%; }
.pictures .detail { image-rendering: pixelated; }
.bar { width: 200px; height: 12px; vertical-align: middle; }
figure { margin: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 24px; margin: 12px 0; }
.legend small { display: inline; margin-left: 6px; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 16px 32px; }
.charts svg { max-width: 720px; }
.charts figcaption { font-weight: 600; }
svg text { fill: var(--soft); font-size: 11px; }
svg .grid { stroke: var(--rule); }
svg .mark { stroke: var(--ink); stroke-dasharray: 4 4; }
svg polyline { fill: none; stroke: var(--series); stroke-width: 1.3; stroke-linejoin: round; }
${SERIES_COLOURS.map((colour, index) => `.${seriesClass(index)} { --series: ${colour}; }`).join('\n')}
`;
