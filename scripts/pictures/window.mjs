// Serves the window with `resolvent ui`, and drives it in Chromium.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import sharp from 'sharp';

const VIEWPORT = { width: 1200, height: 760 };
/** In milliseconds. */
const PATIENCE = { action: 180_000, run: 900_000 };

async function printedAddress(server) {
  let printed = '';
  for await (const text of server.stdout.iterator({ destroyOnReturn: false })) {
    printed += text;
    const [, address] = /(http:\S+)\s/.exec(printed) ?? [];
    if (address) return address;
  }
  throw new Error('resolvent ui ended without printing its address.');
}

function userOf(page, folder) {
  const picture = page.getByRole('application', { name: 'Picture' });
  const status = (hasText) => page.getByRole('status', { name: 'Status' }).filter({ hasText });
  const user = {
    page,
    picture,
    press: (name) => page.getByRole('button', { name, exact: true }).click(),
    choose: (name) => page.getByRole('radio', { name, exact: true }).click(),
    sees: (text) => page.getByText(text).first().waitFor(),
    ready: () => status('Ready').waitFor(),
    finished: () => status('Finished').waitFor({ timeout: PATIENCE.run }),
    async type(name, text) {
      await page.getByRole('textbox', { name, exact: true }).fill(text);
      await page.keyboard.press('Enter');
    },
    async open(path) {
      await user.press('Open by path…');
      await user.type('Path', path);
    },
    async run() {
      await user.press('Start');
      await user.finished();
    },
    async shoot(name) {
      // Tiles are asked for, and tooltips fade, a moment after the last action.
      await page.waitForTimeout(1500);
      await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
      await sharp(await page.screenshot())
        .webp({ quality: 88, smartSubsample: true })
        .toFile(join(folder, `${name}.webp`));
    },
  };
  return user;
}

/** Gives `act` a user at an empty window, whose screenshots go to `folder`. */
export async function inWindow(scratch, folder, act) {
  const onPath = process.env.PATH.split(delimiter).map((each) => join(each, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  const browser = await chromium.launch(executablePath ? { executablePath } : { channel: 'chrome' });
  const server = spawn(process.execPath, ['dist/cli.js', 'ui', '--no-open', '--port', '0'], {
    env: { ...process.env, RESOLVENT_PREFERENCES: join(scratch, 'preferences') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');
  try {
    const page = await browser.newPage({ viewport: VIEWPORT, colorScheme: 'dark' });
    page.setDefaultTimeout(PATIENCE.action);
    await page.goto(await printedAddress(server));
    await act(userOf(page, folder)).catch(async (cause) => {
      throw new Error(`The job failed while the window said:\n${await page.locator('body').innerText()}`, { cause });
    });
  } finally {
    await browser.close();
    server.kill();
    await ended;
  }
}
