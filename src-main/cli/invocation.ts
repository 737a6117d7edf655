import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { FrameChoices } from '../project/frame-choices.ts';
import { isProjectPath } from '../project/project-path.ts';
import type { TypedChoices } from '../project/typed-choices.ts';
import { settingsFromOptions } from './setting-options.ts';

export interface Invocation {
  readonly inputs: readonly string[];
  readonly settings: Settings;
  readonly choices?: FrameChoices;
  readonly typedChoices?: TypedChoices;
  /** `--channel all`, which is a run for each channel and so no one setting. */
  readonly allChannels?: boolean;
}

/** What the arguments ask for: frames, or a project whose settings the options override. */
export async function readInvocation(inputs: readonly string[], options: object): Promise<Invocation> {
  const { exclude, frameMotion }: TypedChoices = options;
  const asked = {
    ...('allChannels' in options && { allChannels: true }),
    ...((exclude || frameMotion) && { typedChoices: { exclude, frameMotion } }),
  };
  const path = inputs.find(isProjectPath);
  if (path === undefined) return { inputs, settings: settingsFromOptions(options), ...asked };
  if (inputs.length > 1) throw new InputError(`${path} is a project, which names its own frames: give it alone.`);
  const { loadProject, missingFilesError } = await import('../project/project-file.ts');
  const { project, missing } = await loadProject(path);
  const settings = settingsFromOptions(options, project.settings);
  // An option may have replaced a mask or calibration file that is gone.
  const needed = new Set<unknown>([...project.inputs, ...Object.values(settings)]);
  const lacking = missing.filter((file) => needed.has(file));
  if (lacking.length > 0) throw missingFilesError(path, lacking);
  return { inputs: project.inputs, settings, choices: project.choices, ...asked };
}
