import { type Command, InvalidArgumentError } from 'commander';
import { SHARPENING } from '../../src-core/image/look.ts';
import type { PictureOptions } from './picture-file.ts';

function numberWithin(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() ? Number(text) : Number.NaN;
    if (!(value >= least && value <= most)) throw new InvalidArgumentError(`It must be from ${least} to ${most}.`);
    return value;
  };
}

function gains(text: string): number[] {
  if (text.split(',').length !== 3) throw new InvalidArgumentError('It must be three gains, such as 1.1,1,0.9.');
  return text.split(',').map(numberWithin(0.1, 10));
}

function scaleGains(text: string): number[] {
  if (text.split(',').length !== SHARPENING.scales) {
    throw new InvalidArgumentError(`It must be ${SHARPENING.scales} gains, such as 0,1,1.5,1.`);
  }
  return text.split(',').map(numberWithin(0, SHARPENING.most));
}

export function addPictureCommand(program: Command): void {
  program
    .command('picture')
    .description('Make a picture to share from a result, as the window shows it.')
    .argument('<result>', 'A folder that reconstruct wrote.')
    .requiredOption('-o, --out <file>', 'The picture: a .jpg or a .png.')
    .option('--stretch', 'Stretch it automatically, to show what is faint, and make the sky grey.')
    .option('--black <value>', 'The value shown as black. Nearly the darkest by default.', numberWithin(-1e38, 1e38))
    .option('--white <value>', 'The value shown as white. Nearly the brightest by default.', numberWithin(-1e38, 1e38))
    .option('--midtone <share>', 'The share of that range shown as middle grey.', numberWithin(1e-6, 0.999))
    .option('--gamma <number>', 'Above 1 brightens.', numberWithin(0.1, 10))
    .option('--balance <r,g,b>', 'A gain for each colour.', gains)
    .option('--saturation <number>', 'From 0 for grey; 1 changes nothing.', numberWithin(0, 3))
    .option('--linear', "The result is linear light, as from RAW files: show it through sRGB's curve.")
    .option(
      '--sharpen <amount>',
      'Sharpen what stands above the noise: 0 to 3, and 1 suits a planet.',
      numberWithin(0, SHARPENING.most),
    )
    .option(
      '--sharpen-scales <a,b,c,d>',
      'A gain on that amount for each scale of detail, from the finest.',
      scaleGains,
    )
    .option('--tone-map', 'Bring highlights above white into view. The default where the result goes well past white.')
    .option('--no-tone-map', 'Leave those highlights white.')
    .option('--tone-map-amount <share>', 'Tone-map only so far, from 0 to 1.', numberWithin(0, 1))
    .option(
      '--scale-bar <micrometres>',
      "Draw a scale bar, for a frame's pixel of this width.",
      numberWithin(1e-6, 1e12),
    )
    .option('--before <input...>', "The result's frames, or its project. The reference frame is put beside the result.")
    .option('-f, --force', 'Replace the picture.')
    .action(async (folder: string, options: PictureOptions) => {
      await (await import('./picture-file.ts')).writePictureFile(folder, options);
    });
}
