// electron-builder packs the real application around a file that stands for Electron's binary. No installer is made,
// and Electron does not run.

import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { Arch } from 'electron-builder';
import { afterAll, beforeAll, expect, test } from 'vitest';
import addTargetSharp from '../../scripts/add-target-sharp.mjs';
import { launch } from '../main/desktop/launch.ts';
import { scratchFolders } from '../support/built.ts';
import { launchChromium } from '../support/chromium.ts';
import { freshCheckout, shell } from './checkout.ts';

const builderRequire = createRequire(createRequire(import.meta.url).resolve('app-builder-lib'));
const asar = builderRequire('@electron/asar');
const { FuseV1Options, getCurrentFuseWire } = builderRequire('@electron/fuses');
const { FuseState, SENTINEL } = builderRequire('@electron/fuses/dist/constants');
const config = builderRequire('js-yaml').load(readFileSync('electron-builder.yml', 'utf8'));

const scratch = scratchFolders();
const browser = await launchChromium();
afterAll(() => browser.close());
let checkout = '';
let linux = '';

/** Packs for Linux, but with the file patterns of `platform`, since the other layouts need Electron's own files. */
async function pack(platform, arch) {
  const [electronDist, output] = [scratch(), scratch()];
  const fuses = Buffer.from([1, 9, ...Buffer.from('101100011')]);
  writeFileSync(join(electronDist, 'electron'), Buffer.concat([Buffer.from(SENTINEL), fuses]), { mode: 0o755 });
  mkdirSync(join(electronDist, 'locales'));
  writeFileSync(join(electronDist, 'locales/en-US.pak'), '');
  const directories = { ...config.directories, output };
  const changed = { ...config, electronDist, directories, linux: { ...config.linux, files: config[platform].files } };
  writeFileSync(join(checkout, 'stand-in.json'), JSON.stringify(changed));
  await shell(checkout, `npx electron-builder --config stand-in.json --linux dir --${arch} --publish never`);
  return join(
    output,
    readdirSync(output).find((name) => name.endsWith('unpacked')),
  );
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
const sharpBuilds = (application) =>
  readdirSync(join(application, 'resources/app.asar.unpacked/node_modules/@img')).filter((name) =>
    name.startsWith('sharp'),
  );

beforeAll(async () => {
  checkout = await freshCheckout(scratch());
  await shell(checkout, 'npm ci --prefer-offline');
  linux = await pack('linux', 'x64');
});

test("the configuration fits electron-builder's schema, which does refuse a wrong one", async () => {
  const { validateConfiguration } = builderRequire('./util/config/config.js');
  const logger = { isEnabled: false };
  await validateConfiguration(config, logger);
  await expect(validateConfiguration({ ...config, electronFuses: { runAsNod: false } }, logger)).rejects.toThrow();
});

test('the fuses are hardened', async () => {
  expect(await getCurrentFuseWire(join(linux, 'resolvent-desktop'))).toMatchObject({
    [FuseV1Options.RunAsNode]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeCliInspectArguments]: FuseState.DISABLE,
    [FuseV1Options.GrantFileProtocolExtraPrivileges]: FuseState.DISABLE,
    [FuseV1Options.OnlyLoadAppFromAsar]: FuseState.ENABLE,
    [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: FuseState.ENABLE,
  });
});

test('the archive holds the shell and the window, the engine lies outside it, and each package has its notice', () => {
  const resources = join(linux, 'resources');
  const unpacked = filesIn(join(resources, 'app.asar.unpacked'));
  const archive = join(resources, 'app.asar');
  const inside = asar
    .listPackage(archive)
    .map((path) => path.slice(1))
    .filter(
      (path) =>
        !unpacked.includes(path) && !asar.statFile(archive, path).files && !path.startsWith('dist/renderer/assets/'),
    );
  expect(inside.sort()).toEqual(['dist/desktop.js', 'dist/preload.cjs', 'dist/renderer/index.html', 'package.json']);
  const own = unpacked.filter((path) => !path.startsWith('node_modules/'));
  expect(own.sort()).toEqual(['dist/engine.js', 'dist/icon.png', 'dist/package.json', 'dist/worker.js']);
  expect(sharpBuilds(linux)).toEqual(['sharp-wasm32']);

  const notices = readFileSync(join(resources, 'THIRD-PARTY-NOTICES.txt'), 'utf8');
  const installed = unpacked.flatMap(
    (path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)\/package\.json$/.exec(path)?.[1] ?? [],
  );
  expect(installed).toEqual(expect.arrayContaining(['sharp', '@ffmpeg/core', 'libheif-js', 'libraw-wasm']));
  const rawDecoder = unpacked.filter((path) => path.startsWith('node_modules/libraw-wasm/dist/'));
  expect(rawDecoder.map((path) => basename(path)).sort()).toEqual(['libraw.js', 'libraw.wasm']);
  for (const name of [...installed, 'svelte', 'chart.js', 'zod']) expect(notices).toContain(`=\n${name} `);
  expect(notices).toContain('GNU GENERAL PUBLIC LICENSE');
});

/** The shipped files, far from any checkout, with the archive opened out as Electron would show it. */
function installed() {
  const resources = join(scratch(), 'Applications à moi', 'resources');
  cpSync(join(linux, 'resources'), resources, { recursive: true });
  asar.extractAll(join(resources, 'app.asar'), join(resources, 'opened'));
  rmSync(join(resources, 'app.asar'));
  renameSync(join(resources, 'opened'), join(resources, 'app.asar'));
  return resources;
}

test("the shipped files pass the self-test, with workers, WebAssembly and sharp's wasm32 build", async () => {
  const { seen } = await launch(installed(), ['--self-test'], { browser });
  await expect.poll(() => seen.exitStatus, { timeout: 200_000 }).toBeDefined();
  expect(seen).toMatchObject({ exitStatus: 0, problems: [] });
});

test.each([
  ['win', 'win32', 'x64', ['sharp-win32-x64']],
  ['mac', 'darwin', 'arm64', ['sharp-darwin-arm64', 'sharp-libvips-darwin-arm64']],
  ['mac', 'darwin', 'x64', ['sharp-darwin-x64', 'sharp-libvips-darwin-x64']],
])('%s (%s, %s) gets its own sharp and no other', async (platform, electronPlatformName, arch, builds) => {
  addTargetSharp({ electronPlatformName, arch: Arch[arch], packager: { projectDir: checkout } });
  const application = await pack(platform, arch);
  expect(sharpBuilds(application)).toEqual(builds);
  const shipped = filesIn(join(application, 'resources/app.asar.unpacked'));
  expect(shipped.filter((path) => path.endsWith('.node'))).toHaveLength(1);
  // electron-builder drops DLLs from a Linux layout, so only the Mac's libvips can be seen here.
  if (platform === 'mac') expect(shipped.filter((path) => /libvips.*\.dylib$/.test(path))).toHaveLength(1);
});
