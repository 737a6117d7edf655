// The page's lists: the figures, the frames, the settings and the hashes.

import type { InputRecord } from '../../../src-core/report/record.ts';
import type { FrameReport, Report } from '../../../src-core/report/result.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { formatTime } from '../../../src-core/settings/times.ts';
import { type Content, type Html, html } from './html.ts';

export type FileHash = Omit<InputRecord, 'role'>;

/** A longer run of frames that were left out for one reason takes one row. */
const MOST_ALIKE = 3;

const ROLES: Readonly<Record<InputRecord['role'], string>> = {
  frames: 'Frames',
  dark: 'Dark',
  flat: 'Flat',
  bias: 'Bias',
  darkFlat: 'Dark flat',
  mask: 'Mask',
  shifts: 'Shifts',
  psf: 'Blur',
  array: 'In memory',
};

export const figure = (value: number): string => String(Number(value.toPrecision(3)));
export const named = (name: string): Html => html`<bdi>${name}</bdi>`;

function table(headings: readonly Content[], rows: readonly Html[]): Html {
  const head = headings.map((heading) => heading && html`<th scope="col">${heading}</th>`);
  return html`<table><thead><tr>${head}</tr></thead><tbody>${rows}</tbody></table>`;
}

function resolutionText({ resolution, resolutionReason }: Report): string {
  if (!resolution) return `Not measured. ${resolutionReason ?? ''}`;
  const size = resolution.micrometres === null ? '' : ` (${figure(resolution.micrometres)} µm)`;
  return `Detail is resolved down to a period of ${resolution.period.toFixed(2)} frame pixels${size}.`;
}

export function figuresTable(report: Report): Html {
  const { noiseStd, blur, blurBasis, deblur, motion, localMotion, view, stars, sampler, region } = report;
  const bending = view === 'average' ? 'the result has their average shape' : 'that was followed';
  const rows: Record<string, Content> = {
    Region: region && `${region.width} × ${region.height} pixels of the reference, from ${region.x}, ${region.y}`,
    Resolution: resolutionText(report),
    'Noise in a frame': Number.isFinite(noiseStd) && `${figure(noiseStd)}, as a standard deviation`,
    Blur: `${blur ?? report.settings.psf}, of which ${figure(100 * deblur)}% was undone. ${blurBasis ?? ''}`,
    Motion: `${motion}${localMotion ? `; the frames bend too, and ${bending}` : ''}`,
    Stars: stars !== null && `${stars}, fitted as points and drawn onto the result`,
    Samples: `${sampler.samples}, from ${sampler.name}, which is ${sampler.exact ? '' : 'not '}exact with these settings`,
  };
  const shown = Object.entries(rows).filter(([, value]) => value);
  return html`<table><tbody>${shown.map(([label, value]) => html`<tr><th scope="row">${label}</th><td>${value}</td></tr>`)}</tbody></table>`;
}

export function usedTable({ frames, reference }: Report): Html {
  const used = frames.filter((frame) => frame.used);
  const hasTimes = used.some(({ time }) => time !== undefined);
  const rows = used.map(({ name, time, gain, noiseStd, sharpness }) => {
    const cells = [gain, noiseStd, sharpness].map(
      (value) => html`<td class="short">${Number.isFinite(value) && figure(Number(value))}</td>`,
    );
    return html`<tr><td>${named(name)}${name === reference && html` <b>(reference)</b>`}</td>${
      hasTimes && html`<td class="short">${time !== undefined && formatTime(time)}</td>`
    }${cells}</tr>\n`;
  });
  return table(['Frame', hasTimes && 'Time', 'Brightness', 'Noise', 'Sharpness'], rows);
}

/** The frames that were left out, in runs that follow each other and share a reason. */
function runsLeftOut(frames: readonly FrameReport[]): FrameReport[][] {
  const runs: FrameReport[][] = [];
  frames.forEach((frame, index) => {
    if (frame.used) return;
    if (frames[index - 1]?.reason === frame.reason && runs.length > 0) runs[runs.length - 1].push(frame);
    else runs.push([frame]);
  });
  return runs.flatMap((run) => (run.length > MOST_ALIKE ? [run] : run.map((frame) => [frame])));
}

export function leftOutTable({ frames }: Report): Html {
  const hasTimes = frames.some(({ used, time }) => !used && time !== undefined);
  const rows = runsLeftOut(frames).map((run) => {
    const [first, last] = [run[0], run[run.length - 1]];
    const times = [...new Set([first, last])].flatMap(({ time }) => (time === undefined ? [] : formatTime(time)));
    return html`<tr><td>${named(first.name)}${run.length > 1 && html` to ${named(last.name)} (${run.length} frames)`}</td>${
      hasTimes && html`<td class="short">${times.join(' to ')}</td>`
    }<td>${first.reason}</td></tr>\n`;
  });
  return table(['Frame', hasTimes && 'Time', 'Reason'], rows);
}

export function settingsList({ settings }: Report): Html {
  const defaults: Record<string, unknown> = resolveSettings();
  const { samples, burnIn, chains } = settings;
  const usual: Record<string, unknown> = { ...defaults, samples, burnIn, chains };
  const items = Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => {
      const text = named(String(value));
      return html`<li>${name}: ${value === usual[name] ? text : html`<b>${text}</b>`}</li>`;
    });
  return html`<ul class="settings">${items}</ul>`;
}

export function hashTable(files: readonly (FileHash & Partial<InputRecord>)[]): Html {
  const hasRoles = files.some(({ role }) => role);
  const rows = files.map(
    ({ name, role, size, sha256 }) =>
      html`<tr><td>${named(name)}</td>${role && html`<td class="short">${ROLES[role]}</td>`}<td class="short">${size === null ? null : withCommas(size)}</td><td class="hash">${sha256 ?? 'Not recorded: see the warnings.'}</td></tr>\n`,
  );
  return table(['File', hasRoles && 'Role', 'Bytes', 'SHA-256'], rows);
}

/** `toLocaleString` would take milliseconds to load its tables. */
function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
