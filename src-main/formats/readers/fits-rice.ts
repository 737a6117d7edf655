// Rice's code, as FITS 4.0 uses it (section 10.4.1).

import { Unreadable } from '../file-errors.ts';

/** By the bytes in a value: the bits that give a block's split, and the split that means no coding. */
const SPLITS: Readonly<Record<number, readonly [number, number]>> = { 1: [3, 6], 2: [4, 14], 4: [5, 25] };

export function decodeRice(input: Uint8Array, count: number, valueBytes: number, blockSize: number): ArrayLike<number> {
  if (!SPLITS[valueBytes] || !(blockSize >= 1)) throw new Unreadable('its Rice compression is damaged');
  const [splitBits, uncoded] = SPLITS[valueBytes];
  let [read, held, heldBits] = [0, 0, 0];
  const refill = (): void => {
    if (read >= input.length) throw new Unreadable('its compressed pixels are damaged');
    held = input[read++];
    heldBits = 8;
  };
  const take = (bits: number): number => {
    let value = 0;
    for (let wanted = bits; wanted > 0; ) {
      if (heldBits === 0) refill();
      const some = Math.min(wanted, heldBits);
      heldBits -= some;
      wanted -= some;
      value = (value << some) | (held >> heldBits);
      held &= (1 << heldBits) - 1;
    }
    return value;
  };
  const takeZeros = (): number => {
    let zeros = 0;
    for (; held === 0; refill()) zeros += heldBits;
    const rest = 31 - Math.clz32(held);
    zeros += heldBits - rest - 1;
    held ^= 1 << rest;
    heldBits = rest;
    return zeros;
  };

  const values = new (valueBytes === 1 ? Uint8Array : valueBytes === 2 ? Int16Array : Int32Array)(count);
  let last = take(8 * valueBytes);
  for (let at = 0; at < count; ) {
    const split = take(splitBits) - 1;
    for (const end = Math.min(count, at + blockSize); at < end; at++) {
      const folded = split < 0 ? 0 : split === uncoded ? take(8 * valueBytes) : (takeZeros() << split) | take(split);
      last = (last + ((folded >>> 1) ^ -(folded & 1))) | 0;
      values[at] = last;
    }
  }
  return values;
}
