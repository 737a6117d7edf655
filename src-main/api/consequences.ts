import type { Consequences, WindowState } from '../protocol/state.ts';
import { forecast } from './forecast.ts';
import { usualLook } from './usual-look.ts';

/** `pace` is how long runs take on this computer, as a multiple of the forecast's model. */
export function consequencesOf(
  { stack, alignment, settings, run }: Pick<WindowState, 'stack' | 'alignment' | 'settings' | 'run'>,
  pace: number,
): Consequences {
  const given = settings.pixelSize;
  const cost = stack && alignment && forecast(stack, alignment.frames.filter(({ used }) => used).length, settings);
  return {
    look: stack ? usualLook(stack, alignment, run) : { low: 0, high: 255, gamma: 1 },
    pixelSize: given ? [given, given] : (stack?.pixelSize ?? null),
    forecast: cost && { ...cost, seconds: cost.seconds && cost.seconds * pace },
  };
}
