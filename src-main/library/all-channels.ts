import type { RunEvent } from '../../src-core/execute/run.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { reconstructChannels } from '../engine/reconstruct-channels.ts';
import { startThreadPool } from '../engine/thread-pool.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { writeResults } from '../formats/results.ts';
import { type Input, pathsOf } from './input.ts';
import { type ReconstructOptions, type Result, reconstruct as reconstructOne } from './reconstruction.ts';

interface AllChannelsOptions extends Omit<ReconstructOptions, 'channel' | 'onEstimate' | 'onSweep'> {
  readonly channel: 'all';
}

/** Many APIs refuse shared memory. */
const unshared = (picture: Picture): Picture => ({ ...picture, data: new Float32Array(picture.data) });

async function reconstructAll(input: Input, options: AllChannelsOptions): Promise<Result> {
  const { channel: _, signal, onProgress, ...given } = options;
  const settings = resolveSettings(given);
  const inputs = pathsOf(input);
  if (inputs.length !== [input].flat().length)
    throw new InputError('The channel "all" is for files: frames in memory have no channels to choose from.');
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') onProgress?.(event.progress);
  };
  const pool = startThreadPool(settings.threads);
  const { result: shared, stack } = await reconstructChannels(inputs, settings, { pool, signal, onEvent }).finally(() =>
    pool.close(),
  );
  const allChannels = shared.allChannels?.map(({ mean, std }) => ({ mean: unshared(mean), std: unshared(std) }));
  const guide = allChannels?.[(shared.report.allChannels?.guide ?? 1) - 1];
  const result = {
    ...shared,
    ...(guide ? { ...guide, allChannels } : { mean: unshared(shared.mean), std: unshared(shared.std) }),
  };
  const save: Result['save'] = async (folder, { force = false } = {}) => {
    await checkOutputFolder(folder, { force, inputs });
    await writeResults(folder, result, { stack, force });
  };
  return { ...result, save };
}

/** Gives the posterior mean and standard deviation of the scene behind some frames. */
export function reconstruct(input: Input, options: ReconstructOptions | AllChannelsOptions = {}): Promise<Result> {
  return options?.channel === 'all' ? reconstructAll(input, options) : reconstructOne(input, options);
}
