import type { Picture } from '../../src-core/image/picture.ts';
import { cropPicture } from '../../src-core/image/resample.ts';
import { escaped } from '../formats/record-page/html.ts';
import { colourMapTop } from '../formats/writers/colour-map-image.ts';
import { VERSION } from '../version.ts';
import { drawChart, type Point } from './chart.ts';
import { describeColumn } from './columns.ts';
import type { Comparison, Outcome } from './comparison.ts';
import { type Figures, formatNumber, formatSpread } from './figures.ts';
import { PAGE_STYLE, seriesClass } from './page-style.ts';
import { colourBar, commonRange, meanThumbnail, stdThumbnail } from './thumbnails.ts';

const DETAIL_SIDE = 72;
const percent = (share: number): string => `${formatNumber(100 * share, 2)}%`;

const TABLE_ROWS: Readonly<Record<string, (figures: Figures) => string>> = {
  Exact: (row) => (row.exact ? 'yes' : 'no'),
  'γn, the noise precision': (row) => formatSpread(row.gamma_n, row.gamma_n_std),
  'γx, the image precision': (row) => formatSpread(row.gamma_x, row.gamma_x_std),
  'Mean PSD': (row) => formatNumber(row.mean_psd),
  'RMS error of the PM': (row) => formatNumber(row.rmse),
  'Directions a sweep': (row) => String(Number(formatNumber(row.directions))),
  Accepted: (row) => percent(row.acceptance),
  'Seconds a sweep': (row) => formatNumber(row.seconds_per_sweep),
  'Seconds in all': (row) => formatNumber(row.seconds),
  'Sweeps dropped + kept': (row) => `${row.burn_in} + ${row.samples}`,
  'Effective samples': (row) => formatNumber(row.effective_samples),
  'Effective samples a second': (row) => formatNumber(row.effective_samples_per_second),
  'Split R̂': (row) => formatNumber(row.r_hat),
  'Monte Carlo error of the PSD': (row) => percent(row.psd_relative_error),
};

function heading({ column }: Outcome, index: number): string {
  const swatch = `<span class="swatch ${seriesClass(index)}"></span>`;
  return `${swatch}${column.settings.sampler}<small>${describeColumn(column).join(', ')}</small>`;
}

function introduction({ problem: { stack, truth }, outcomes }: Comparison): string {
  const { width, height, frames, settings } = outcomes[0].result.report;
  const model = `blur ${settings.psf}, ${settings.prior} prior, ${settings.boundary} borders`;
  return `<h1>Samplers compared on ${escaped(stack.name)}</h1>
<p>${frames.filter((frame) => frame.used).length} frames, for an image of ${width} × ${height} pixels; ${escaped(model)};
seed ${settings.seed}.${truth ? ` The frames are simulated, with a true γn of ${Number(truth.gammaN.toPrecision(3))}.` : ''}
Made by Resolvent ${VERSION}.</p>`;
}

function table({ outcomes }: Comparison): string {
  const rows = Object.entries(TABLE_ROWS)
    .map(([label, cell]) => ({ label, cells: outcomes.map(({ figures }) => cell(figures)) }))
    .filter(({ cells }) => cells.some((cell) => cell !== formatNumber(null)))
    .map(({ label, cells }) => `<tr><th scope="row">${label}</th><td>${cells.join('</td><td>')}</td></tr>`);
  const headings = outcomes.map((outcome, index) => `<th scope="col">${heading(outcome, index)}</th>`);
  return `<h2>Estimates and cost</h2>
<p>Precisions are the mean ± deviation of the kept sweeps, in the input’s units. Times include the burn-in. Effective
samples and R̂ describe the worse of the two precisions. A sampler that is not exact can mix well, around a wrong answer.</p>
<div class="wide"><table><thead><tr><td></td>${headings.join('')}</tr></thead><tbody>${rows.join('\n')}</tbody></table></div>`;
}

function middleOf(picture: Picture): Picture {
  const [width, height] = [picture.width, picture.height].map((side) => Math.min(side, DETAIL_SIDE));
  return cropPicture(picture, { x: (picture.width - width) >> 1, y: (picture.height - height) >> 1, width, height });
}

async function pictures({ outcomes }: Comparison): Promise<string> {
  const meanRange = commonRange(outcomes.map(({ result }) => result.mean));
  const highestStd = Math.max(...outcomes.map(({ result }) => colourMapTop(result.std)));
  const panels = outcomes.map(async (outcome, index) => {
    const { mean, std } = outcome.result;
    const name = escaped(outcome.column.name);
    return `<figure><figcaption>${heading(outcome, index)}</figcaption>
<img alt="PM of ${name}" src="${await meanThumbnail(mean, meanRange)}">
<img alt="Middle of the PM of ${name}" class="detail" src="${await meanThumbnail(middleOf(mean), meanRange)}">
<img alt="PSD of ${name}" src="${await stdThumbnail(std, highestStd)}"></figure>`;
  });
  return `<h2>Posterior mean (PM) and standard deviation (PSD)</h2>
<p>From the top: the PM, its middle enlarged, and the PSD. Every PM runs from ${formatNumber(meanRange[0])} (black) to
${formatNumber(meanRange[1])} (white). Every PSD is on this scale:
0&nbsp;<img class="bar" alt="to" src="${await colourBar()}">&nbsp;${formatNumber(highestStd)}</p>
<div class="wide"><div class="pictures">${(await Promise.all(panels)).join('\n')}</div></div>`;
}

function chainChart({ problem, outcomes }: Comparison, value: 'gammaN' | 'gammaX', by: 'sweep' | 'seconds'): string {
  const lines = outcomes.flatMap(({ result: { chains, report } }, index) =>
    Array.from({ length: report.sampler.chains }, (_, chain) => ({
      className: seriesClass(index),
      points: chains
        .filter((row) => row.channel === 0 && row.chain === chain + 1)
        .map((row): Point => [row[by], row[value]]),
    })),
  );
  return drawChart({
    title: `${value === 'gammaN' ? 'γn' : 'γx'} by ${by === 'sweep' ? 'sweep' : 'time'}`,
    xLabel: by,
    logarithmicX: by === 'seconds',
    lines,
    trueY: value === 'gammaN' ? problem.truth?.gammaN : undefined,
    burnInX: by === 'sweep' ? Math.max(...outcomes.map(({ figures }) => figures.burn_in)) : undefined,
  });
}

function charts(comparison: Comparison): string {
  const legend = comparison.outcomes.map((outcome, index) => `<span>${heading(outcome, index)}</span>`);
  const drawn = (['sweep', 'seconds'] as const).flatMap((by) => [
    chainChart(comparison, 'gammaN', by),
    chainChart(comparison, 'gammaX', by),
  ]);
  return `<h2>Chains</h2>
<p>Dashed lines mark the end of the longest burn-in${comparison.problem.truth ? ', and the true γn' : ''}. All samplers
get the same random numbers, so the lines of those that solve in full lie on top of each other.</p>
<div class="legend">${legend.join('')}</div><div class="charts">${drawn.join('\n')}</div>`;
}

function remarks({ outcomes, notes }: Comparison): string {
  const sources = new Map<string, string[]>();
  for (const { column, result } of outcomes) {
    for (const warning of result.report.warnings) sources.set(warning, [...(sources.get(warning) ?? []), column.name]);
  }
  const warnings = [...sources].map(
    ([warning, names]) =>
      `${names.length < outcomes.length ? `<b>${escaped(names.join(', '))}</b>: ` : ''}${escaped(warning)}`,
  );
  const items = [...notes.map(escaped), ...warnings];
  return items.length > 0 ? `<h2>Warnings</h2><ul><li>${items.join('</li>\n<li>')}</li></ul>` : '';
}

/** One page that needs no other file, and runs no script. */
export async function renderPage(comparison: Comparison): Promise<string> {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Samplers compared on ${escaped(comparison.problem.stack.name)}</title><style>${PAGE_STYLE}</style></head>
<body><main>
${[introduction(comparison), table(comparison), await pictures(comparison), charts(comparison), remarks(comparison)].join('\n')}
</main></body></html>
`;
}
