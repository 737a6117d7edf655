import type { Timed } from '../../src-core/settings/times.ts';
import { api } from '../bridge/api.ts';

/** Every frame of the input, read or not. */
export async function listInput(): Promise<Timed[]> {
  return (await api.frameTimes()).map((time, index) => ({ number: index + 1, time: time ?? undefined }));
}
