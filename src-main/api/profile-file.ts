import { homedir } from 'node:os';
import { join } from 'node:path';
import { micrometresAlong } from '../../src-core/image/scale-bar.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { csvText } from '../formats/csv.ts';
import type { ProfileRequest } from '../protocol/requests.ts';
import type { Workspace } from './workspace.ts';

export async function exportProfile(workspace: Workspace, request: ProfileRequest): Promise<void> {
  const { host, store } = workspace;
  const points = await (await workspace.engine()).profile(request);
  const suggested = join(homedir(), `${store.state.stack?.stem}-profile.csv`);
  const path = await host.chooseSavePath(suggested, { name: 'Line profile', extensions: ['csv'] });
  if (!path) return;
  const unit = micrometresAlong(store.state.pixelSize, request);
  const headings = ['distance_px', ...(unit ? ['distance_um'] : []), 'mean', 'std', 'frame'];
  const rows = points.map(({ distance, mean, std, frame }) =>
    [distance, ...(unit ? [distance * unit] : []), mean, std, frame].map(
      (value) => value && Number(value.toPrecision(7)),
    ),
  );
  await writeAtomically(path, csvText([headings, ...rows]));
  host.deliver([path]);
}
