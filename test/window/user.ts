// What a person does and sees in the window, whichever host shows it.

import axe from 'axe-core';
import { expect } from 'vitest';
import type { Driver } from './drivers.ts';

export const PATIENCE = { timeout: 60_000 };

export function createUser({ page }: Driver) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  const picture = page.getByRole('application', { name: 'Picture' });
  const user = {
    button,
    picture,
    press: (name) => button(name).click(),
    choose: (name) => page.getByRole('radio', { name, exact: true }).click(),
    rows: page.getByRole('grid', { name: 'Frames' }).getByRole('row'),
    sees: (text) => page.getByText(text).first().waitFor(),
    focus: () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent.trim()),
    reads: (pattern) => expect.poll(() => page.getByTestId('readout').textContent(), PATIENCE).toMatch(pattern),
    status: (text) => page.getByRole('status', { name: 'Status' }).filter({ hasText: text }).waitFor(),

    /** A drop as the operating system makes it, with real files. */
    async drop(files, place = { x: 500, y: 300 }) {
      const devtools = await page.context().newCDPSession(page);
      const data = { items: [], files, dragOperationsMask: 1 };
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await devtools.send('Input.dispatchDragEvent', { type, ...place, data });
      }
      await devtools.detach();
    },

    async openGroups() {
      for (const group of await page.locator('details').all()) {
        if ((await group.getAttribute('open')) === null) await group.locator('summary').click();
      }
    },

    async type(label, text) {
      await page.getByRole('textbox', { name: label, exact: true }).fill(text);
      await page.keyboard.press('Enter');
    },

    /** The canvas, once every tile of it has come. */
    async pixels() {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await picture.locator('canvas[aria-busy=false]').waitFor();
      return user.glance();
    },
    glance: () => picture.locator('canvas').evaluate((canvas) => canvas.toDataURL()),

    /** Where a point of the frame is on the screen, while the whole frame is fitted to the view. */
    async locate(x, y, frame) {
      const box = await picture.boundingBox();
      const zoom = Math.min((box.width - 24) / frame.width, (box.height - 56) / frame.height);
      return [
        box.x + box.width / 2 + (x - frame.width / 2) * zoom,
        box.y + 16 + box.height / 2 + (y - frame.height / 2) * zoom,
      ];
    },

    async sweeps() {
      const label = await page.getByRole('img', { name: /^Noise precision over/ }).getAttribute('aria-label');
      return Number(label.replace(/\D/g, ''));
    },

    async expectAccessible() {
      if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ['violations'] }));
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    },
  };
  return user;
}
