import { mappedLookOf } from '../../src-core/image/automatic-look.ts';
import { Finishing } from '../../src-core/image/finishing.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import type { Result } from '../../src-core/report/result.ts';
import { resultImage } from './export-picture.ts';
import { viewingScaling } from './scaling.ts';
import type { Levels, OutputImage } from './writers/output-image.ts';

/** The mean to look at. Where it goes well past white it is tone-mapped, since its highlights would all be cut off. */
export function meanToView({ mean, std, report }: Result, stack: Stack): OutputImage {
  const { bits, ...plain } = viewingScaling(mean, stack);
  const look = mappedLookOf(report, mean);
  const scaling = look
    ? ({ ...plain, offset: 0, unitsPerLevel: look.high / (2 ** bits - 1), toneMapped: true } as const)
    : plain;
  const imageOf = (picture: Picture): OutputImage =>
    resultImage(picture, { kind: 'mean', bits, stack, report }, scaling);
  if (!look) return imageOf(mean);
  const finishing = new Finishing({ mean, std, scale: report.settings.scale });
  const rows = (first: number, count: number): Levels =>
    imageOf(finishing.block(look, 1, { x: 0, y: first, width: mean.width, height: count })).rows(0, count);
  return { ...imageOf(mean), rows };
}
