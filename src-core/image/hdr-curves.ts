// The two curves of HDR video, from ITU-R BT.2100. A signal runs from 0 to 1, and light is 1 at the white of paper.

import { lookUp, type ToneTable } from './tone-table.ts';

export type HdrCurve = 'HLG' | 'PQ';

/** In candelas a square metre: that white, by ITU-R BT.2408, and the peak of the display that each curve is shown on. */
const PAPER_WHITE = 203;
const PEAK = { HLG: 1000, PQ: 10_000 };
/** Such a display raises HLG's luminance to this power. */
const SYSTEM_GAMMA = 1.2;
const LUMINANCE = [0.2627, 0.678, 0.0593];
const HLG = { a: 0.17883277, b: 0.28466892, c: 0.55991073 };
const PQ = { m1: 2610 / 16384, m2: 2523 / 32, c1: 107 / 128, c2: 2413 / 128, c3: 299 / 16 };
const STEPS = 2048;

const DECODE: Record<HdrCurve, (signal: number) => number> = {
  HLG: (signal) => (signal <= 0.5 ? signal ** 2 / 3 : (Math.exp((signal - HLG.c) / HLG.a) + HLG.b) / 12),
  PQ(signal: number): number {
    const root = signal ** (1 / PQ.m2);
    return (Math.max(0, root - PQ.c1) / (PQ.c2 - PQ.c3 * root)) ** (1 / PQ.m1);
  },
};

const ENCODE: Record<HdrCurve, (share: number) => number> = {
  HLG: (share) => (share <= 1 / 12 ? Math.sqrt(3 * share) : HLG.a * Math.log(12 * share - HLG.b) + HLG.c),
  PQ: (share) => ((PQ.c1 + PQ.c2 * share ** PQ.m1) / (1 + PQ.c3 * share ** PQ.m1)) ** PQ.m2,
};

/** Noise takes a signal below zero, where the curve is mirrored. */
const mirrored = (curve: (value: number) => number, value: number): number => Math.sign(value) * curve(Math.abs(value));

const tables: Partial<Record<HdrCurve, ToneTable>> = {};

function tableOf(curve: HdrCurve): ToneTable {
  tables[curve] ??= {
    start: -1,
    step: 1 / STEPS,
    values: Float32Array.from({ length: 2 * STEPS + 1 }, (_, at) => mirrored(DECODE[curve], at / STEPS - 1)),
  };
  return tables[curve];
}

/** Scales each pixel, so that its luminance is raised to a power. */
function raiseLuminance(data: Float32Array, channels: number, power: number): void {
  for (let at = 0; at < data.length; at += channels) {
    const luminance =
      channels === 1 ? data[at] : LUMINANCE[0] * data[at] + LUMINANCE[1] * data[at + 1] + LUMINANCE[2] * data[at + 2];
    const factor = luminance === 0 ? 0 : Math.abs(luminance) ** (power - 1);
    for (let colour = 0; colour < channels; colour++) data[at + colour] *= factor;
  }
}

/** In place. `full` is the sample whose signal is 1. */
export function signalToLight(data: Float32Array, channels: number, curve: HdrCurve, full: number): void {
  const table = tableOf(curve);
  for (let at = 0; at < data.length; at++) data[at] = lookUp(table, data[at] / full);
  if (curve === 'HLG') raiseLuminance(data, channels, SYSTEM_GAMMA);
  const peak = PEAK[curve] / PAPER_WHITE;
  for (let at = 0; at < data.length; at++) data[at] *= peak;
}

export function lightToSignal(data: Float32Array, channels: number, curve: HdrCurve, full: number): void {
  for (let at = 0; at < data.length; at++) data[at] *= PAPER_WHITE / PEAK[curve];
  if (curve === 'HLG') raiseLuminance(data, channels, 1 / SYSTEM_GAMMA);
  for (let at = 0; at < data.length; at++) data[at] = full * mirrored(ENCODE[curve], data[at]);
}
