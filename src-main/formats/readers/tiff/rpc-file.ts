// A satellite's RPCs, where they lie beside its picture: in NAME.RPB or NAME_RPC.TXT.

import { statSync } from 'node:fs';
import { withFile } from '../binary-file.ts';

const ENDINGS = ['.RPB', '.rpb', '_RPC.TXT', '_rpc.txt'];
const LONGEST = 2 ** 16;
const TERMS = 20;
/** In the order of TIFF's tag, after its two errors. Each matches the name in both kinds of file. */
const SINGLES = ['off(?:set)?', 'scale'].flatMap((role) =>
  ['line', 'samp', 'lat', 'long', 'height'].map((axis) => `${axis}_?${role}`),
);
const POLYNOMIALS = ['line_?num', 'line_?den', 'samp_?num', 'samp_?den'];

function parseRpc(text: string): number[] | undefined {
  const single = (name: string): number => Number(new RegExp(`\\b${name}\\s*[:=]\\s*([^\\s;]+)`, 'i').exec(text)?.[1]);
  const polynomial = (name: string): number[] =>
    new RegExp(`${name}coef\\s*=\\s*\\(([^()]*)`, 'i').exec(text)?.[1].split(',').map(Number) ??
    Array.from({ length: TERMS }, (_, term) => single(`${name}_coeff_${term + 1}`));
  const errors = ['err_?bias', 'err_?rand'].map(single).map((error) => (Number.isFinite(error) ? error : -1));
  const polynomials = POLYNOMIALS.map(polynomial);
  const rpc = [...errors, ...SINGLES.map(single), ...polynomials.flat()];
  return polynomials.every(({ length }) => length === TERMS) && rpc.every(Number.isFinite) ? rpc : undefined;
}

export function readRpcBeside(path: string): number[] | undefined {
  for (const ending of ENDINGS) {
    const beside = path.replace(/\.[^./\\]*$/, '') + ending;
    try {
      if (!statSync(beside, { throwIfNoEntry: false })?.isFile()) continue;
      return parseRpc(withFile(beside, (file) => file.read(0, Math.min(file.size, LONGEST))).toString('latin1'));
    } catch {
      // A side file that cannot be read is no reason to refuse the pixels.
    }
  }
  return undefined;
}
