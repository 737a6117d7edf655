import { dialogs } from '../session/dialogs.svelte.ts';
import { player } from './player.svelte.ts';

/**
 * Plays until the function that it gives is called. No frame is skipped, since flicker is what one looks for: where
 * the pictures come too slowly, the clip slows down.
 */
export function play(isShown: () => boolean): () => void {
  let since = performance.now();
  const tick = (now: number): void => {
    request = requestAnimationFrame(tick);
    const late = now - since - player.milliseconds;
    if (late < 0 || !isShown() || dialogs.open) return;
    // A frame that the screen's beat made late is made up for by the next.
    since = late < player.milliseconds ? now - late : now;
    player.advance();
  };
  let request = requestAnimationFrame(tick);
  return () => cancelAnimationFrame(request);
}
