// Runs in the sandbox, and is all that the page can reach.

import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { Bridge, WindowEvent } from '../api/host.ts';
import { Channel } from './channels.ts';

const bridge: Bridge = {
  host: 'desktop',
  call: (name, input) => ipcRenderer.invoke(Channel.call, name, input),
  listen: async (listener) => {
    // Electron's own event object leads back to ipcRenderer, so the page must not see it.
    ipcRenderer.on(Channel.event, (_, event: WindowEvent) => listener(event));
    await ipcRenderer.invoke(Channel.listening);
  },
  choosePaths: (request) => ipcRenderer.invoke(Channel.choosePaths, request),
  // A file that is not on a disk, such as a picture dragged out of a web page, has an empty path.
  droppedPaths: async (files) => files.map((file) => webUtils.getPathForFile(file)).filter(Boolean),
};

contextBridge.exposeInMainWorld('resolvent', bridge);
