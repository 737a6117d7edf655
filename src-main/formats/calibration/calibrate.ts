// Takes the sensor's own marks off the lights, and says what was used for it.

import { calibrateFrames, type Placement } from '../../../src-core/image/calibration.ts';
import { isCameraRaw } from '../../../src-core/image/development.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { exposureOf } from '../fits-keywords.ts';
import type { ReadableEntry } from '../stack/catalogue.ts';
import { counted, listed } from '../stack/wording.ts';
import { type DarkRecipe, darkForFlat, darkForLight } from './dark-recipe.ts';
import { evensOut, isUpsideDown, levelOf } from './levels.ts';
import { type Combining, combine, type Master } from './master.ts';
import { byExposure, type FrameSet, isMaster, NOUNS, type Shelf } from './shelf.ts';
import { inUnitsOf } from './units.ts';

export interface Calibrating extends Placement, Pick<Combining, 'channel' | 'signal'> {
  exposureOf(frame: Frame): number | undefined;
}

export interface Calibrated {
  readonly frames: readonly Frame[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

const ofSeconds = (seconds: number | undefined): string =>
  seconds === undefined ? '' : ` of ${Number(seconds.toPrecision(4))} s`;

function describe({ role, entries, exposure }: FrameSet): string {
  return `${counted(entries.length, NOUNS[role])}${ofSeconds(exposure)} (${entries[0].name}${entries.length > 1 ? ', …' : ''})`;
}

/** Adds a share of a master to values with `channels` to a pixel. A grey master serves every colour. */
function addShare(values: Float32Array, channels: number, master: Master, share: number): void {
  if (master.channels > channels)
    throw new InputError(`${master.name} is in colour, but the frames that it calibrates are grey.`);
  const repeat = channels / master.channels;
  for (let at = 0; at < values.length; at++) values[at] += share * master.samples[Math.floor(at / repeat)];
}

class Calibration {
  readonly notes: string[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly shelf: Shelf,
    private readonly options: Calibrating,
    private readonly masters: Map<FrameSet, Master | undefined>,
  ) {}

  private async master(set: FrameSet, prepare?: Combining['prepare']): Promise<Master | undefined> {
    const { role, entries, isGiven } = set;
    const passOver: Combining['passOver'] = ({ name }, cause) => this.shelf.unused.add(role, name, cause);
    const combining = { ...this.options, noun: NOUNS[role], prepare, ...(!isGiven && { passOver }) };
    if (!this.masters.has(set)) this.masters.set(set, await combine(entries, combining));
    return this.masters.get(set);
  }

  async dark({ terms, isMismatched }: DarkRecipe, lights: readonly Frame[]): Promise<Frame[]> {
    if (terms.length === 0) return [];
    const [light] = lights;
    const { width, height } = this.options.sensor;
    const samples = new Float32Array(width * height * light.channels);
    for (const [set, share] of terms) {
      const master = await this.master(set);
      if (!master) return [];
      addShare(samples, light.channels, inUnitsOf(light, master), share);
    }
    const target = `${counted(lights.length, 'light')}${ofSeconds(this.options.exposureOf(light))}`;
    const [first, base] = terms.map(([set]) => describe(set));
    this.notes.push(`Subtracted from ${target}: ${first}${base ? `, scaled to that exposure with ${base}` : ''}.`);
    if (isMismatched) {
      this.warnings.push(
        `Dark frames${ofSeconds(terms[0][0].exposure)} were subtracted unscaled from ${target}. Give dark frames of the lights' exposure, or of a similar one with bias frames.`,
      );
    }
    const dark = { ...light, width, height, samples };
    if (isUpsideDown(dark, light, this.options.cornerOf(light))) {
      this.warnings.push(
        `The pattern of ${first} is upside down against the lights', so it adds noise. Give the frames that it was made from, or state the true ROWORDER in it and in the lights.`,
      );
    }
    return [dark];
  }

  /** Each flat field loses its own dark level and is brought to one brightness, since twilight fades. */
  async flat(light: Frame): Promise<Frame[]> {
    const { sets } = this.shelf;
    const set = sets.find(({ role }) => role === 'flat');
    if (!set) return [];
    const darkSetOf = (entry: ReadableEntry): FrameSet | undefined =>
      isMaster(entry) ? undefined : darkForFlat(sets, exposureOf(entry.source.metadata));
    const darkSets = [...new Set(set.entries.flatMap((entry) => darkSetOf(entry) ?? []))];
    for (const darkSet of darkSets) await this.master(darkSet);
    // A long dark frame's pattern is not a flat field's, but its level is near the bias.
    const isRaw = !isMaster(set.entries[0]);
    const longDark =
      isRaw && !set.isGiven && darkSets.length === 0 ? sets.find(({ role }) => role === 'dark') : undefined;
    const stopgap = longDark && (await this.master(longDark));
    const flat = await this.master(set, (frame, entry) => {
      const darkSet = darkSetOf(entry);
      const master = darkSet ? this.masters.get(darkSet) : stopgap;
      const dark = master && inUnitsOf(frame, master);
      // A flat field that is no brighter than the dark has been normalised already.
      const isUncorrected = dark !== undefined && levelOf(dark) < levelOf(frame);
      if (isUncorrected && darkSet) addShare(frame.samples, frame.channels, dark, -1);
      const offset = isUncorrected && !darkSet ? levelOf(dark) : 0;
      const level = levelOf(frame) - offset;
      for (let at = 0; level > 0 && at < frame.samples.length; at++)
        frame.samples[at] = (frame.samples[at] - offset) / level;
    });
    if (!flat) return [];
    // With the sensor's offset still in both, division overcorrects, so flats that nobody asked for must prove themselves.
    // Camera RAW comes without that offset.
    const isDoubtful = !set.isGiven && sets.length === 1 && !isCameraRaw(light);
    if (isDoubtful && !evensOut(flat, light, this.options.cornerOf(light))) {
      this.warnings.push(
        `Not applied: ${describe(set)}. They come with no bias or dark frames, and do not make the lights more even. Add those, or name the flat fields with --flat.`,
      );
      return [];
    }
    const less = longDark
      ? ", less the dark frames' level"
      : darkSets.length > 0
        ? `, less ${listed(darkSets.map(describe))}`
        : '';
    this.notes.push(`The lights were divided by ${describe(set)}${less}.`);
    return [flat];
  }

  noteUnneeded(): void {
    const unneeded = this.shelf.sets.filter((set) => !this.masters.has(set));
    if (unneeded.length > 0) this.notes.push(`Not needed: ${listed(unneeded.map(describe))}.`);
  }
}

/** Calibrates lights as they come. Each master is combined once. */
export function calibrator(shelf: Shelf, options: Calibrating): (lights: readonly Frame[]) => Promise<Calibrated> {
  const masters = new Map<FrameSet, Master | undefined>();
  let flat: Frame[] | undefined;
  return async (lights) => {
    const calibration = new Calibration(shelf, options, masters);
    flat ??= await calibration.flat(lights[0]);
    const frames: Frame[] = [];
    for (const group of byExposure(lights, options.exposureOf)) {
      const dark = await calibration.dark(darkForLight(shelf.sets, options.exposureOf(group[0])), group);
      for (const frame of calibrateFrames(group, dark, flat, options)) frames.push(frame);
    }
    calibration.noteUnneeded();
    return {
      frames: frames.sort((first, second) => first.number - second.number),
      notes: calibration.notes,
      warnings: [...shelf.unused.warnings, ...calibration.warnings],
    };
  };
}

export function calibrate(lights: readonly Frame[], shelf: Shelf, options: Calibrating): Promise<Calibrated> {
  return calibrator(shelf, options)(lights);
}
