import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { addSettingOptions, settingsFromOptions } from '../../../src-main/cli/setting-options.ts';
import { commandText } from '../../../src-main/protocol/command-text.ts';

function parse(words, base = {}) {
  const command = addSettingOptions(new Command().exitOverride().argument('[input...]').option('--out <dir>'));
  command.parse(words, { from: 'user' });
  return { inputs: command.args, out: command.opts().out, settings: settingsFromOptions(command.opts(), base) };
}

test('words become numbers only where the setting takes a number', () => {
  const words = '--masks 2024 --dark 007 --reference 3 --keep 25% --frames 7 --burn-in 0 --gamma-x-rate 1e-3';
  expect(parse(words.split(' ')).settings).toMatchObject({
    masks: '2024',
    dark: '007',
    reference: 3,
    keep: '25%',
    frames: '7',
    burnIn: 0,
    gammaXRate: 0.001,
  });
});

test.each([
  ['--scale', '2.5', '--scale must be a whole number from 1 to 8, not 2.5.'],
  ['--scale', '', '--scale must be a whole number from 1 to 8, not "".'],
  ['--burn-in', '-1', '--burn-in must be a whole number from 0 to 10000000, not -1.'],
  ['--preset', 'quick', '--preset must be one of fast, balanced, thorough, not "quick".'],
])('%s %j is refused by its flag', (flag, word, sentence) => {
  expect(() => parse([flag, word])).toThrow(sentence);
});

test("options override a project's settings, and defaults do not", () => {
  expect(parse(['--seed', '9'], { scale: 4, seed: 2 }).settings).toMatchObject({ scale: 4, seed: 9 });
});

test.skipIf(process.platform === 'win32')('a copied command survives a real shell, whatever the names', () => {
  const unit = fc.constantFrom(...'a 7é\'"\\$`!*?;&|<>()[]{}#~=%\n\t-');
  const name = fc.string({ unit, minLength: 1, maxLength: 8 });
  const check = (input, masks, out) => {
    const settings = resolveSettings({ masks, scale: 3, roi: '1, 2,30,40', perturbEvery: 'once', targetError: 0.05 });
    const text = commandText({ inputs: [input], settings, out }, 'linux');
    const printed = execFileSync('sh', ['-c', `resolvent() { printf '%s\\0' "$@"; }; ${text}`], { encoding: 'utf8' });
    const inputs = [input.startsWith('-') ? `./${input}` : input];
    expect(parse(printed.split('\0').slice(1, -1))).toEqual({ inputs, settings, out });
  };
  fc.assert(fc.property(name, name, name, check), { seed: 1, numRuns: 60 });
});

test('on Windows a copied command is quoted for PowerShell', () => {
  const settings = resolveSettings({ roi: '1,2,3,4' });
  expect(commandText({ inputs: ["C:\\Moon $HOME\\it's"], settings, out: 'D:\\out' }, 'win32')).toBe(
    "resolvent reconstruct 'C:\\Moon $HOME\\it''s' --roi '1,2,3,4' --out D:\\out",
  );
});
