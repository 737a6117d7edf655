import { expect, test } from 'vitest';
import { parseTyped } from '../../../src-renderer/controls/fields.ts';

test.each([
  ['samples', ' 40 ', 40],
  ['samples', '', null],
  ['targetError', '0,05', 0.05],
  ['keep', '25%', '25%'],
  ['keep', '25', 25],
  ['directions', 'auto', 'auto'],
  ['reference', '3', 3],
  ['reference', '003.png', '003.png'],
  ['roi', '10, 20, 30, 40', '10, 20, 30, 40'],
  ['masks', '2024', '2024'],
])('%s typed as "%s" means %s', (name, typed, value) => {
  expect(parseTyped(name, typed)).toBe(value);
});

test.each([
  ['samples', '1,000', /^Samples must be a whole number/],
  ['samples', '1.000', /^Samples must be a whole number/],
  ['burnIn', '-1', /^Burn-in must be a whole number from 0/],
  ['roi', '1,2,3', /^Region must be X,Y,W,H/],
])('%s typed as "%s" is refused by the name that the panel gives it', (name, typed, message) => {
  expect(() => parseTyped(name, typed)).toThrow(message);
});
