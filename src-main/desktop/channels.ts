/** The only messages that pass between the preload script and the main process. */
export const Channel = {
  call: 'resolvent:call',
  choosePaths: 'resolvent:choose-paths',
  listening: 'resolvent:listening',
  event: 'resolvent:event',
} as const;
