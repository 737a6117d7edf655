import type { SolverSpace } from '../../kernels/solver-space.ts';
import { type Profile, ProfileTable } from './profile.ts';

/** Neighbouring tiles show the same zones, and a table is copied far faster than it is worked out. */
const known = new Map<Profile, readonly Float32Array[]>();
const MOST_KEPT_PROFILES = 128;

/**
 * A profile, and its wings as they were extrapolated from its core: none of its light at the centre, and all of it far
 * out. They live in the caller's scope of the heap.
 */
export function tablesOf(space: SolverSpace, profile: Profile): Record<'whole' | 'wings', ProfileTable> {
  const entries = known.get(profile);
  const whole = new ProfileTable(space, profile, entries?.[0]);
  const wings = new ProfileTable(space, { ...profile, fading: 0, corrections: new Float32Array() }, entries?.[1]);
  if (!entries) {
    space.kernels.keepWings(wings.pointer);
    if (known.size >= MOST_KEPT_PROFILES) known.clear();
    known.set(profile, [whole.entries().slice(), wings.entries().slice()]);
  }
  return { whole, wings };
}
