// The guide's jobs, done as the guide describes them.

import { writeCell, writeGate, writePlanet } from './captures.mjs';

async function openExample(user, name) {
  await user.press('Try an example');
  await user.sees('20 of 20 used');
  if (name) await user.page.getByRole('combobox', { name: 'Example' }).selectOption(name);
}

/** Rests the pointer on the picture, at shares of its width and height. */
async function pointAt({ picture }, across, down) {
  const { width, height } = await picture.boundingBox();
  await picture.hover({ position: { x: across * width, y: down * height } });
}

async function pressKeys({ picture }, keys) {
  for (const key of keys) await picture.press(key);
  await picture.blur();
}

async function openGroup({ page }, name) {
  await page.locator('summary').filter({ hasText: name }).click();
}

export const JOBS = {
  async burst(user) {
    await openExample(user);
    await user.run();
    await pointAt(user, 0.8, 0.3);
    await user.shoot('burst');
    await user.choose('Uncertainty');
    await pointAt(user, 0.8, 0.3);
    await user.shoot('uncertainty');
    await user.choose('Result');
    await user.press('Export');
    await user.shoot('export');
  },

  async print(user) {
    await openExample(user, 'Small print');
    await user.sees('24 of 24 used');
    await user.run();
    await pressKeys(user, ['+']);
    await pointAt(user, 0.6, 0.5);
    await user.shoot('print');
  },

  async subject(user, scratch) {
    await user.open(await writeGate(scratch));
    await user.sees('of 50 used');
    await user.press('Find a moment');
    await user.sees('will be the reference');
    await user.type('Time or frame number', '1.0s');
    await user.shoot('moment');
    await user.press('Use this moment');
    await user.sees('15 of 50 used');
    await user.type('Region', '92,74,54,32');
    await user.choose('4×');
    await user.sees('Following what moves');
    await user.run();
    await pointAt(user, 0.55, 0.6);
    await user.shoot('subject');
  },

  async sky(user) {
    await openExample(user, 'Night sky');
    await user.sees('16 of 16 used');
    await user.run();
    await user.press('Levels');
    await user.press('Auto stretch');
    await user.press('Levels');
    await user.shoot('sky');
  },

  async planet(user, scratch) {
    await user.open(await writePlanet(scratch));
    await user.sees('60 of 60 used');
    await openGroup(user, 'Registration');
    await user.type('Reference', 'sharpest');
    await openGroup(user, 'Registration');
    await user.press('Frame quality');
    await user.ready();
    const graph = user.page.getByRole('slider', { name: 'Sharpest frames to keep' });
    await graph.click();
    await user.sees(/^[1-5]\d of \d+ used/);
    await user.run();
    await user.page.getByRole('slider', { name: 'Sharpness', exact: true }).fill('1');
    await pointAt(user, 0.55, 0.6);
    await user.shoot('planet');
  },

  async microscope(user, scratch) {
    await user.open(await writeCell(scratch));
    await user.sees('12 of 12 used');
    await openGroup(user, 'Blur');
    await user.type('Pixel size, µm', '0.25');
    await openGroup(user, 'Blur');
    await user.run();
    await user.press('Line profile');
    await pointAt(user, 0.55, 0.3);
    await user.page.mouse.down();
    await pointAt(user, 0.68, 0.6);
    await user.page.mouse.up();
    await user.shoot('microscope');
  },

  async clip(user, scratch) {
    await user.open(await writeCell(scratch));
    await user.sees('12 of 12 used');
    await user.press('Every frame');
    await user.type('Window', '7');
    await user.finished();
    await pointAt(user, 0.6, 0.4);
    await user.shoot('clip');
  },
};
