// The licence notices of every package that is bundled into the build or installed beside it.

import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

const HEADING = `Resolvent includes the software below, each under its own licence.

Electron's and Chromium's notices are in LICENSE.electron.txt and LICENSES.chromium.html, in the installed application.

The video decoder, @ffmpeg/core, is FFmpeg with x264, x265 and libvpx, under the GPL. libvips and libheif are under the
LGPL. The camera RAW decoder, libraw-wasm, holds LibRaw (copyright LibRaw LLC, https://www.libraw.org), which is under
the LGPL 2.1 or the CDDL 1.0, and is used here under the LGPL. It also holds Little CMS (copyright Marti Maria Saguer,
MIT licence), and is based in part on the work of the Independent JPEG Group.

Each is shipped unchanged, as separate files in node_modules (within app.asar.unpacked, in the installed application),
and may be replaced by another build. Their source is at the addresses given, and the GNU licences are at the end of
this file.`;

// The packages that are under these licences do not all carry their text.
const GNU_LICENCES = 'assets/licences';

function packageFolderOf(modulePath) {
  return /node_modules\/(?:@[^/]+\/)?[^/]+(?!.*node_modules)/.exec(modulePath.replaceAll('\\', '/'))?.[0];
}

async function noticeOf(folder) {
  const { name, version, license, homepage, repository } = JSON.parse(
    await readFile(join(folder, 'package.json'), 'utf8'),
  );
  const files = await readdir(folder);
  const read = (pattern) =>
    Promise.all(files.filter((file) => pattern.test(file)).map((file) => readFile(join(folder, file), 'utf8')));
  const licences = await read(/^(licen[cs]e|copying|notice)/i);
  // Some packages give their terms, or those of the libraries built into them, only in their README.
  const [readme = ''] = await read(/^readme/i);
  const section = /^#+ *licen[cs].*\n([\s\S]*)/im.exec(readme)?.slice(1) ?? [];
  const texts = licences.length === 0 || name.startsWith('@img/') ? [...section, ...licences] : licences;
  const source = repository?.url ?? repository ?? homepage ?? '';
  return [`${name} ${version} (${license})\n${source}`, ...texts].map((text) => text.trim()).join('\n\n');
}

export async function thirdPartyNotices(bundledModules) {
  const { packages } = JSON.parse(await readFile('package-lock.json', 'utf8'));
  const installed = Object.keys(packages).filter(
    (folder) => folder && !packages[folder].dev && !packages[folder].devOptional,
  );
  const folders = new Set(
    [...bundledModules.map(packageFolderOf), ...installed].filter((folder) => folder && existsSync(folder)),
  );
  const notices = await Promise.all([...folders].sort().map(noticeOf));
  const gnuLicences = await Promise.all(
    (await readdir(GNU_LICENCES)).sort().map((name) => readFile(join(GNU_LICENCES, name), 'utf8')),
  );
  return `${[HEADING, ...notices, ...gnuLicences].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}
