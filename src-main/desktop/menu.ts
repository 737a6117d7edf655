import { app, Menu, type MenuItemConstructorOptions } from 'electron';
import type { Command } from '../protocol/commands.ts';
import { ICON_PATH } from './window.ts';

type Item = MenuItemConstructorOptions;

const SEPARATOR: Item = { type: 'separator' };

export function installMenu(run: (command: Command) => void): void {
  const isMac = process.platform === 'darwin';
  const only = (condition: boolean, ...items: Item[]): Item[] => (condition ? items : []);
  const item = (label: string, command: Command, keys?: string): Item => ({
    id: command,
    label,
    ...(keys && { accelerator: `CmdOrCtrl+${keys}` }),
    click: () => run(command),
  });
  const file = [
    item('&Open Frames…', 'open', 'O'),
    item('Open &Folder…', 'open-folder', 'Shift+O'),
    item('Open &Project…', 'open-project'),
    item('A&dd Frames…', 'add-frames'),
    item('Q&ueue…', 'queue'),
    ...only(isMac, { role: 'recentDocuments', submenu: [{ role: 'clearRecentDocuments' }] }),
    item('&Try an Example', 'example'),
    SEPARATOR,
    item('&Save Project', 'save', 'S'),
    item('Save Project &As…', 'save-as', 'Shift+S'),
    item('&Export…', 'export', 'E'),
    SEPARATOR,
    item('&Close Frames', 'close', 'W'),
    ...only(!isMac, { role: 'quit' }),
  ];
  const view: Item[] = [
    item('&Result', 'show-result', '1'),
    item('&Uncertainty', 'show-uncertainty', '2'),
    item('&Draws', 'show-draws', '3'),
    item('R&esidual', 'show-residual', '4'),
    item('&Motion', 'show-motion', '5'),
    item('&Support', 'show-support', '6'),
    SEPARATOR,
    item('Zoom &In', 'zoom-in', '='),
    item('Zoom &Out', 'zoom-out', '-'),
    item('Zoom to &Fit', 'zoom-fit', '0'),
    item('&Actual Size', 'zoom-actual'),
    SEPARATOR,
    { role: 'togglefullscreen' },
    ...only(!app.isPackaged, { role: 'toggleDevTools' }),
  ];
  const reconstruction = [
    item('&Start', 'start', 'Enter'),
    item('&Every Frame…', 'every-frame', 'Shift+Enter'),
    item('&Pause or Resume', 'pause-or-resume', 'P'),
    item('&One Sweep', 'step'),
    item('S&top', 'stop', '.'),
    SEPARATOR,
    item('&More Samples', 'more-samples'),
  ];
  const help = [item('&Keyboard Shortcuts', 'shortcuts'), ...only(!isMac, SEPARATOR, { role: 'about' })];
  app.setAboutPanelOptions({ applicationName: 'Resolvent', applicationVersion: app.getVersion(), iconPath: ICON_PATH });
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...only(isMac, { role: 'appMenu' }),
      { label: '&File', submenu: file },
      // On macOS, copy and paste work in text fields only through these items.
      { role: 'editMenu' },
      { label: '&View', submenu: view },
      { label: '&Run', submenu: reconstruction },
      ...only(isMac, { role: 'windowMenu' }),
      { role: 'help', submenu: help },
    ]),
  );
}
