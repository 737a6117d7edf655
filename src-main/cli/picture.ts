import { type Command, InvalidArgumentError } from 'commander';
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
