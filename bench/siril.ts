import { execFileSync } from 'node:child_process';
import { copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { Picture } from '../src-core/image/picture.ts';
import { listInputFiles } from '../src-main/formats/open-stack.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import type { Bench } from './command.ts';

export interface SirilRun {
  readonly seconds: number;
  readonly frames: number;
  /** At twice the frames' size, in 16-bit counts. */
  readonly picture: Picture;
}

const SCRIPT = `requires 1.0.0
convert light -out=../work
cd ../work
register light -drizzle
stack r_light rej 3 3 -norm=addscale -out=result
`;

/** Siril's usual way from a folder of lights to a stack. Of several runs, it gives the one of median time. */
export async function runSiril({ scratch, repeat }: Bench, program: string, frames: string): Promise<SirilRun> {
  const [lights, work, script] = ['lights', 'work', 'stack.ssf'].map((name) => join(scratch, name));
  await rm(lights, { recursive: true, force: true });
  await mkdir(lights);
  for (const [index, path] of (await listInputFiles([frames])).entries())
    await copyFile(path, join(lights, `${String(index).padStart(5, '0')}${extname(path).toLowerCase()}`));
  await writeFile(script, SCRIPT);
  const runs: { seconds: number; log: string }[] = [];
  while (runs.length < repeat) {
    await rm(work, { recursive: true, force: true });
    const start = performance.now();
    const log = execFileSync(program, ['-d', lights, '-s', script], {
      encoding: 'utf8',
      stdio: 'pipe',
      env: { ...process.env, LC_ALL: 'C' },
    });
    runs.push({ seconds: (performance.now() - start) / 1000, log });
  }
  const { seconds, log } = runs.sort((first, second) => first.seconds - second.seconds)[repeat >> 1];
  const picture = await readPicture(join(work, 'result.fit'));
  return {
    seconds,
    frames: Number(/(\d+) images have been stacked/.exec(log)?.[1]),
    picture: { ...picture, data: picture.data.map((value) => value * 65535) },
  };
}
