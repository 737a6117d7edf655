// report.html: the record of a run, on one page that needs no other file and runs no script.

import type { Look } from '../../../src-core/image/look.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import type { Report, Result } from '../../../src-core/report/result.ts';
import { counted } from '../stack/wording.ts';
import { type Content, type Html, hasUnseen, html, trusted } from './html.ts';
import { type PagePictures, pagePictures, type View } from './pictures.ts';
import { PAGE_STYLE } from './style.ts';
import {
  type FileHash,
  figure,
  figuresTable,
  hashTable,
  leftOutTable,
  named,
  settingsList,
  usedTable,
} from './tables.ts';

/** In rem: a tall picture is narrowed, so that two rows of pictures fit on a sheet. */
const TALLEST = 32;

function introduction(report: Report, { name }: Stack): Html {
  const { width, height, frames, reference, settings, versions, allChannels } = report;
  const used = frames.filter((frame) => frame.used).length;
  const written = new Date().toISOString().slice(0, 16).replace('T', ' ');
  return html`<h1>Reconstruction of ${named(name)}</h1>
<p class="quiet">Made by Resolvent ${versions.resolvent}. This page was written on ${written} UTC.</p>
<p>${counted(used, 'frame')} ${used === 1 ? 'was made' : 'were combined'} into one image of ${width} × ${height} pixels, at ${settings.scale} times
the scale of a frame, with the view of ${named(reference)}.${allChannels && ` The pictures and figures are those of channel ${allChannels.guide} of ${allChannels.channels.length}.`}
The image is an estimate, and not a photograph: it is the average of the scenes that could have given these frames, under
a model of the camera and of what scenes are like. Read it together with its uncertainty.</p>`;
}

function remarks({ warnings, notes = [] }: Report): Html {
  const items = (texts: readonly string[]): Html[] => texts.map((text) => html`<li>${text}</li>`);
  return html`<h2>Warnings</h2>
${warnings.length > 0 ? html`<ul class="warnings">${items(warnings)}</ul>` : html`<p>The run gave no warnings.</p>`}
${notes.length > 0 && html`<h3>Notes</h3><ul>${items(notes)}</ul>`}`;
}

function lookText({ low, high, midtone, linear, balance, toneMap }: Look): string {
  const curve = linear ? ', through the curve of sRGB' : midtone ? ', on a curve that lifts the faint sky' : '';
  const mapped = toneMap ? ' Whichever holds highlights above white is tone-mapped to show them.' : '';
  return `Both are shown alike, from ${figure(low)} (black) to ${figure(high)} (white)${curve}${balance ? ' and makes it grey' : ''}.${mapped}`;
}

function pictureSections({ whole, detail, look, top, bar }: PagePictures, report: Report, { metadata }: Stack): Html {
  const pixelAspect = metadata.pixelSize ? metadata.pixelSize[0] / metadata.pixelSize[1] : (metadata.pixelAspect ?? 1);
  const panel = (view: View, kind: 'before' | 'after' | 'uncertainty', title: string, caption: Content): Html => {
    const [address, aspect] = [view[kind], (pixelAspect * view.area.width) / view.area.height];
    if (!address) return html`<p>The reference frame that the run read is no longer at hand, so it is not shown.</p>`;
    return html`<figure><img alt="${title}" class="${view.isLossless ? 'exact' : 'shrunk'}" style="aspect-ratio: ${aspect.toFixed(4)}; max-width: ${(TALLEST * aspect).toFixed(1)}rem" src="${trusted(address)}"><figcaption><b>${title}.</b> <span>${caption}</span></figcaption></figure>`;
  };
  const place =
    detail && `${detail.area.width} × ${detail.area.height} pixels from ${detail.area.x}, ${detail.area.y}.`;
  const shrunk = whole.step > 1 ? `shrunk ${whole.step} times and compressed` : 'compressed';
  const treatment = detail
    ? `The whole pictures are ${shrunk} for this page. The detail, chosen for its contrast, is pixel for pixel.`
    : 'They are pixel for pixel.';
  return html`<div class="together"><h2>Before and after</h2>
<p>${lookText(look)} ${treatment}</p>
<div class="pictures">${panel(whole, 'before', 'Before', html`The frame ${named(report.reference)}, enlarged by bicubic interpolation.`)}
${panel(whole, 'after', 'After', 'The result.')}</div></div>
${detail && html`<div class="pictures together">${panel(detail, 'before', 'Before, in detail', place)}${panel(detail, 'after', 'After, in detail', place)}</div>`}
<div class="together"><h2>Uncertainty</h2>
<p>This is the standard deviation of each pixel of the result, in the same units as its values. If the model holds, the true
value lies within two deviations of the result at about 19 pixels in 20. A feature that is no stronger than its deviation may not be real.</p>
<div class="bar">0 <img alt="from black to pale yellow" src="${trusted(bar)}"> ${top} or more</div>
<div class="pictures">${panel(whole, 'uncertainty', 'Uncertainty', 'Brighter is less certain.')}
${detail && panel(detail, 'uncertainty', 'Uncertainty, in detail', place)}</div></div>`;
}

function frameSections(report: Report, { metadata: { startTime }, keepApplied }: Stack): Html {
  const used = report.frames.filter((frame) => frame.used).length;
  const leftOut = report.frames.length - used;
  const hasTimes = report.frames.some(({ time }) => time !== undefined);
  const start = startTime ? `${startTime}, by the clock that the files record` : 'the start of the input';
  const isChosen = keepApplied || report.settings.frames !== undefined;
  return html`<h2>Frames used: ${used}</h2>
<p>Brightness is relative to the reference, and sharpness to the sharpest frame.${hasTimes && ` Times count from ${start}.`}</p>
${usedTable(report)}
<h2>Frames left out: ${leftOut}</h2>
${leftOut > 0 ? leftOutTable(report) : !isChosen && html`<p>Every frame was used.</p>`}
${isChosen && html`<p class="quiet">Of an input with over 2,000 frames, those that were merely not chosen are neither listed nor counted.</p>`}`;
}

function commandSection({ command, commandNote, versions }: Report): Html {
  const ran = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  const spelt =
    'A name in it has characters that cannot be shown, and are spelt out here. report.json has the exact command.';
  // On paper, a line that broke after an option's dashes would read as two words.
  const words = command?.split(' ').map((word, index) => html`${index > 0 && ' '}<span>${word}</span>`);
  const how = command
    ? html`<p>This command repeats the run, into a new folder. Unless a note below says otherwise, it gives the same pixel values from the same files with the same release. Another kind of processor may round them differently.</p>
<pre>${words}</pre>${hasUnseen(command) && html`<p>${spelt}</p>`}`
    : !commandNote && html`<p>No command was recorded with this result.</p>`;
  return html`<h2>Repeating the run</h2>
${how}${commandNote && html`<p>${commandNote}</p>`}<p class="quiet">Versions: ${ran.join(', ')}.</p>`;
}

function hashSections({ inputs }: Report, outputs: readonly FileHash[]): Html {
  const check = html`<p>Each hash is of the whole file, as it was when the run read it. To check one, run <code>sha256sum FILE</code>, or
<code>Get-FileHash FILE</code> in PowerShell. A hash shows that a file is the same one, and not where it came from.</p>`;
  return html`<h2>Inputs</h2>
${inputs ? [check, hashTable(inputs)] : html`<p>No hashes were recorded with this result.</p>`}
${outputs.length > 0 && html`<h2>Files written with this page</h2>${hashTable(outputs)}`}`;
}

export interface PageSource {
  readonly result: Result;
  readonly stack: Stack;
  /** False where the stack was read later than the run, from files that may not be the same. */
  readonly hasFrames?: boolean;
}

/** `outputs` may come later, so that the pictures are made while those files are written. */
export async function* encodeRecordPage(
  { result, stack, hasFrames = true }: PageSource,
  outputs: () => Promise<readonly FileHash[]>,
): AsyncGenerator<Uint8Array> {
  const { report } = result;
  const pictures = await pagePictures(result, stack, hasFrames);
  const page = html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Reconstruction of ${stack.name}</title><style>${trusted(PAGE_STYLE)}</style></head>
<body><main>
${introduction(report, stack)}
${remarks(report)}
${pictureSections(pictures, report, stack)}
<h2>What was measured</h2>
${figuresTable(report)}
${frameSections(report, stack)}
<div class="together"><h2>Settings</h2>
<p>Those in bold are not the defaults.</p>
${settingsList(report)}</div>
${commandSection(report)}
${hashSections(report, await outputs())}
</main></body></html>
`;
  yield Buffer.from(page.source);
}
