import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { MotionModel } from '../../src-core/register/alignment.ts';
import { MOTION_MODELS } from '../../src-core/register/motion-models.ts';
import type { BendingOptions } from '../../src-core/simulation/bending.ts';
import { addOutputOptions, type OutputOptions, printJson } from './output-options.ts';
import { counted, printable } from './terminal-text.ts';

interface SimulateOptions extends OutputOptions, BendingOptions {
  readonly foreground: number;
  readonly out: string;
  readonly scale: number;
  readonly frames: number;
  readonly blur: number;
  readonly noise?: number;
  readonly motion: MotionModel;
  readonly drift: number;
  readonly rotation: number;
  readonly flicker: number;
  readonly hotPixels: number;
  readonly movingObject?: boolean;
  readonly bits?: '8' | '16' | '32';
  readonly grey?: boolean;
  readonly paper?: boolean;
  readonly sky?: boolean;
  readonly seed: number;
}

/** All frames are held in memory at once. */
const MOST_BYTES = 4e9;
const FIXED_BY_PAPER = [
  'scale',
  'frames',
  'blur',
  'motion',
  'drift',
  'rotation',
  'parallax',
  'rollingShutter',
  'turbulence',
  'foreground',
  'flicker',
  'hotPixels',
  'movingObject',
  'bits',
];

const OF_SKY = ['frames', 'blur', 'drift', 'hotPixels'];

/** An option whose value must lie in a range. The placeholder `<n>` asks for a whole number. */
function numeric(flags: string, help: string, least: number, most: number, standard?: number): Option {
  const isWhole = flags.endsWith('<n>');
  return new Option(flags, help).default(standard).argParser((word: string): number => {
    const value = word.trim() === '' ? Number.NaN : Number(word);
    if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    const kind = isWhole ? 'a whole number' : 'a number';
    throw new InputError(
      `${flags.split(' ')[0]} must be ${kind} from ${least} to ${most}, not ${JSON.stringify(word)}.`,
    );
  });
}

async function simulate(image: string, options: SimulateOptions): Promise<void> {
  const { toGrey } = await import('../../src-core/image/resample.ts');
  const { exposeScene } = await import('../../src-core/simulation/exposure.ts');
  const { PAPER_PROBLEM, simulateStack } = await import('../../src-core/simulation/simulate-stack.ts');
  const { readPicture } = await import('../formats/read-picture.ts');
  const { checkSimulationFolder, writeSimulation } = await import('../formats/simulation-folder.ts');
  const { commandText } = await import('../protocol/command-text.ts');
  const { resolveSettings } = await import('../../src-core/settings/settings.ts');
  const { out, paper = false, scale, noise, seed } = options;

  await checkSimulationFolder(out, options.force ?? false, [image]);
  const picture = await readPicture(image);
  const depth = options.bits && (Number(options.bits) as 8 | 16 | 32);
  const exposed = exposeScene(picture, image, paper ? { bits: 32, peak: 255 } : { bits: depth });
  const { peak, bits } = exposed;
  const scene = paper || options.grey ? toGrey(exposed.scene) : exposed.scene;
  if (Math.min(scene.width, scene.height) < scale) {
    throw new InputError(`Cannot simulate from ${image}: it is too small for a scale of ${scale}.`);
  }
  if ((options.frames * scene.data.length * bits) / (8 * scale * scale) > MOST_BYTES) {
    throw new InputError(
      `${options.frames} frames of ${image} would not fit in memory: ask for fewer, or use a smaller image.`,
    );
  }
  const { frames: count, motion, drift, rotation, parallax, rollingShutter, turbulence } = options;
  const { flicker, hotPixels, movingObject, foreground } = options;
  const motions = { motion, drift, rotation, parallax, rollingShutter, turbulence, movingObject, foreground };
  const camera = { scale, frames: count, blurSigma: options.blur, flicker, hotPixels, bits, seed };
  const simulation = simulateStack(
    scene,
    paper
      ? { ...PAPER_PROBLEM, noiseStd: noise ?? PAPER_PROBLEM.noiseStd, seed }
      : { ...motions, ...camera, noiseStd: noise ?? (2 * peak) / 255 },
  );
  const truth = await writeSimulation(out, simulation, { peak, withShifts: paper, force: options.force ?? false });
  if (options.json) return printJson(truth);
  if (options.quiet) return;

  const { frames } = simulation.stack;
  const paperModel = {
    psf: 'box:5',
    prior: 'laplacian',
    boundary: 'periodic',
    outliers: 'off',
    shifts: join(out, 'shifts.csv'),
  };
  const settings = resolveSettings(paper ? paperModel : { scale });
  const lines = [
    `Wrote ${counted(frames.length, 'frame')} of ${frames[0].width}×${frames[0].height} pixels, and the true image, in ${out}`,
    'To reconstruct them:',
    `  ${commandText({ inputs: [join(out, 'frames')], settings, out: join(out, 'result') })}`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

export function addSimulateCommand(program: Command): void {
  const command: Command = program
    .command('simulate')
    .description('Make frames with a known answer, from a sharp image or of a star field.')
    .argument('[image]', 'The true scene. The frames are smaller than it by the scale.')
    .requiredOption('-o, --out <dir>', 'The folder for frames/, truth.png and truth.json.')
    .action(async (image: string | undefined, options: SimulateOptions) => {
      if (options.sky && image === undefined)
        return (await import('./simulate-sky.ts')).simulateSkyFolder(options, command);
      if (options.sky || image === undefined) throw new InputError('Give either an image to simulate from, or --sky.');
      return simulate(image, options);
    });
  const options = [
    numeric('--scale <n>', 'Pixels of the image to one of a frame, along each axis.', 1, 8, 2),
    numeric('--frames <n>', 'How many frames to make.', 1, 10000, 8),
    numeric('--blur <sigma>', "The optics' Gaussian width, in frame pixels. The sensor's pixel is added.", 0, 4, 0.35),
    numeric('--noise <std>', "Gaussian noise, in the frames' units. By default 2 parts in 255 of their range.", 0, 1e9),
    new Option('--motion <name>', 'How the frames move.').choices(MOTION_MODELS).default('translation'),
    numeric('--drift <pixels>', 'The largest shift along each axis, in frame pixels.', 0, 10000, 2),
    numeric(
      '--rotation <degrees>',
      'The largest turn, for rigid motion and above. It sizes zoom and tilt too.',
      0,
      30,
      1,
    ),
    numeric('--parallax <pixels>', 'The most by which near parts of the scene move against far ones.', 0, 100, 0),
    numeric('--rolling-shutter <pixels>', 'The most by which shake moves one row.', 0, 100, 0),
    numeric('--turbulence <pixels>', 'The rms shimmer of the air. The truth is the still scene.', 0, 20, 0),
    numeric(
      '--foreground <pixels>',
      'Add a layer that hides part of the scene, and moves this far against it.',
      0,
      1000,
      0,
    ),
    numeric('--flicker <share>', 'The largest change of exposure, such as 0.05.', 0, 0.9, 0),
    numeric('--hot-pixels <share>', 'The share of pixels that are stuck bright, such as 0.001.', 0, 0.5, 0),
    new Option('--moving-object', 'A bright disc crosses the middle half of the frames.'),
    new Option('--bits <n>', "8 or 16 for PNG frames, 32 for float TIFF. By default the image's own.").choices([
      '8',
      '16',
      '32',
    ]),
    new Option('--grey', 'Make grey frames from a colour image.'),
    new Option(
      '--paper',
      "The GSGS paper's problem: five grey float frames, a 5×5 box, periodic borders, noise 1 in 255, and shifts.csv.",
    ).conflicts(FIXED_BY_PAPER),
    new Option(
      '--sky',
      'A night at a telescope, in place of an image: 16-bit FITS frames, and the true stars in truth.json. --blur is the seeing.',
    ).conflicts([...FIXED_BY_PAPER.filter((name) => !OF_SKY.includes(name)), 'paper', 'noise']),
    numeric('--seed <n>', 'The same seed gives the same frames.', 0, 2 ** 32 - 1, 1),
  ];
  for (const option of options) command.addOption(option);
  addOutputOptions(command);
}
