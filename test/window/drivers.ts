// The few things that differ between the two hosts. The tests are written against these alone.

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { _electron, type Page } from 'playwright-core';
import { CLI, DIST, start } from '../support/built.ts';
import { launchChromium } from '../support/chromium.ts';

export interface Driver {
  page: Page;
  /** Runs `action`, which makes the application hand over `count` files, and puts them in `folder`. */
  receiveFiles(folder: string, count: number, action: () => Promise<void>): Promise<void>;
  /** Each presses the menu's item, and answers the question that follows with `path`. */
  saveProject(path: string): Promise<void>;
  openProject(path: string): Promise<void>;
  enginePid(): Promise<number>;
  quit(): Promise<void>;
}

const VIEWPORT = { width: 1024, height: 700 };

export async function chooseFromMenu(page, name) {
  await page.getByRole('button', { name: 'Menu', exact: true }).click();
  await page.getByRole('group', { name: 'Menu' }).getByRole('button', { name, exact: true }).click();
}

/** Importing `electron` would try to download a missing binary, so this only looks. */
export function findElectron() {
  const folder = dirname(createRequire(import.meta.url).resolve('electron/package.json'));
  if (!existsSync(join(folder, 'path.txt'))) return null;
  const binary = join(folder, 'dist', readFileSync(join(folder, 'path.txt'), 'utf8').trim());
  return existsSync(binary) ? binary : null;
}

function childOf(pid) {
  const query = `(Get-CimInstance Win32_Process -Filter "ParentProcessId=${pid} and Name='node.exe'").ProcessId`;
  if (process.platform === 'win32') return Number(execFileSync('powershell', ['-NoProfile', '-Command', query]));
  if (process.platform === 'linux') return Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
  return Number(execFileSync('pgrep', ['-P', String(pid)]));
}

export async function startInBrowser(preferences): Promise<Driver> {
  const browser = await launchChromium();
  const env = { ...process.env, RESOLVENT_PREFERENCES: preferences };
  const server = start(process.execPath, [CLI, 'ui', '--no-open', '--port', '0'], { env });
  const page = await browser.newPage({ viewport: VIEWPORT, permissions: ['clipboard-write'] });
  await page.goto(await server.printed(/http:\S+/));

  const answerWithPath = async (item, path) => {
    await chooseFromMenu(page, item);
    await page.getByRole('textbox', { name: 'Path' }).fill(path);
    await page.keyboard.press('Enter');
  };
  return {
    page,
    async receiveFiles(folder, count, action) {
      const downloads = [];
      const all = page.waitForEvent('download', (download) => downloads.push(download) === count);
      await Promise.all([all, action()]);
      for (const download of downloads) await download.saveAs(join(folder, download.suggestedFilename()));
    },
    saveProject: (path) => answerWithPath('Save project as…', path),
    openProject: (path) => answerWithPath('Open by path…', path),
    enginePid: async () => childOf(server.child.pid),
    async quit() {
      await browser.close();
      server.child.kill();
      await server.finished;
    },
  };
}

export async function startInElectron(preferences): Promise<Driver> {
  const application = await _electron.launch({
    executablePath: findElectron(),
    args: [join(DIST, 'desktop.js')],
    env: { ...process.env, RESOLVENT_PREFERENCES: preferences },
  });
  const page = await application.firstWindow();
  await page.setViewportSize(VIEWPORT);

  // A native dialog cannot be driven, so the next one is answered in advance.
  const answerDialogs = (open, save = open) =>
    application.evaluate(
      ({ dialog }, paths) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [paths.open] });
        dialog.showSaveDialog = async () => ({ canceled: false, filePath: paths.save });
      },
      { open, save },
    );
  const answerWithPath = async (item, path) => {
    await answerDialogs(path);
    await chooseFromMenu(page, item);
  };
  return {
    page,
    async receiveFiles(folder, count, action) {
      const finished = () => readdirSync(folder).filter((name) => /^[^.].*\.(tif|png|fits|csv|json)$/.test(name));
      await answerDialogs(folder, join(folder, 'saved.csv'));
      await action();
      while (finished().length < count) await page.waitForTimeout(50);
    },
    saveProject: (path) => answerWithPath('Save project as…', path),
    openProject: (path) => answerWithPath('Open project…', path),
    enginePid: () =>
      application.evaluate(({ app }) => app.getAppMetrics().find(({ name }) => /^Resolvent/.test(name ?? '')).pid),
    async quit() {
      // With nothing open, quitting asks no question.
      await page.evaluate(() => window.resolvent.call('close', {}));
      await application.close();
    },
  };
}
