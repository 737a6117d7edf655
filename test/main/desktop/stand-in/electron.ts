// As much of Electron as the application uses, typed by Electron's own declarations. It keeps the rules of order that
// Electron's documentation states, and records what the application asks for. It is not Electron.

import assert from 'node:assert';
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import type * as Electron from 'electron';
import type { Browser, Page } from 'playwright-core';
import { openPage, runPreload } from './page.ts';
import { clone, StandInProcess } from './utility-process.ts';

export interface StandInOptions {
  readonly browser: Pick<Browser, 'newPage'>;
  readonly anotherInstanceRuns?: boolean;
}

type Handler = Parameters<Electron.IpcMain['handle']>[1];
type Members<Whole, Names extends keyof Whole> = Pick<Whole, Names> & Record<string, unknown>;

/** Emits one of Electron's events, and says whether a listener prevented its default. */
export function isPrevented(emitter: EventEmitter, name: string, ...input: unknown[]): boolean {
  let prevented = false;
  emitter.emit(name, { preventDefault: () => (prevented = true) }, ...input);
  return prevented;
}

export function createStandIn({ browser, anotherInstanceRuns }: StandInOptions) {
  const seen = {
    ready: false,
    exitStatus: undefined as number | undefined,
    userData: '',
    handedOver: undefined as unknown,
    schemes: [] as Electron.CustomScheme[],
    menu: [] as Electron.MenuItemConstructorOptions[],
    processes: [] as StandInProcess[],
    windows: [] as BrowserWindow[],
    handlers: new Map<string, Handler>(),
    dialogs: [] as unknown[],
    recent: [] as string[],
    problems: [] as string[],
    serve: undefined as Parameters<Electron.Protocol['handle']>[1] | undefined,
    filterRequest: undefined as unknown,
    checkPermission: undefined as unknown,
    requestPermission: undefined as unknown,
  };
  /** What the user will answer to the next dialogs: paths, or a button's label. */
  const answers: (string | string[])[] = [];
  const whenReady = (what: string): void => assert(seen.ready, `${what} needs Electron to be ready.`);
  const ask = (options: unknown): string[] => {
    seen.dialogs.push(options);
    return [answers.shift() ?? []].flat();
  };
  const press = (options: Electron.MessageBoxSyncOptions): number => options.buttons?.indexOf(ask(options)[0]) ?? 0;

  class WebContents
    extends EventEmitter
    implements Pick<Electron.WebContents, 'send' | 'isDestroyed' | 'executeJavaScript' | 'setWindowOpenHandler'>
  {
    readonly renderer = new EventEmitter();
    openHandler?: Parameters<Electron.WebContents['setWindowOpenHandler']>[0];
    page?: Page;
    world: ReturnType<typeof runPreload> = {};
    destroyed = false;

    send(channel: string, ...input: unknown[]): void {
      assert(!this.destroyed, 'Object has been destroyed');
      this.renderer.emit(channel, { sender: this.renderer }, ...clone(input));
    }
    isDestroyed(): boolean {
      return this.destroyed;
    }
    async executeJavaScript(code: string): Promise<unknown> {
      return this.page?.evaluate(code);
    }
    setWindowOpenHandler(handler: NonNullable<WebContents['openHandler']>): void {
      this.openHandler = handler;
    }
  }

  type WindowMethods = 'loadURL' | 'show' | 'focus' | 'restore' | 'close' | 'isMinimized' | 'isDestroyed' | 'setTitle';
  type DocumentMethods = 'setProgressBar' | 'setRepresentedFilename' | 'setDocumentEdited';
  class BrowserWindow extends EventEmitter implements Pick<Electron.BrowserWindow, WindowMethods | DocumentMethods> {
    readonly options: Electron.BrowserWindowConstructorOptions;
    readonly contents = new WebContents();
    readonly state = { shown: false, focused: false, minimized: false, title: '', progress: [] as number[] };
    loaded?: Promise<void>;

    constructor(options: Electron.BrowserWindowConstructorOptions) {
      super();
      whenReady('BrowserWindow');
      this.options = options;
      seen.windows.push(this);
      app.emit('web-contents-created', {}, this.contents);
    }
    get webContents(): WebContents {
      assert(!this.isDestroyed(), 'Object has been destroyed');
      return this.contents;
    }
    loadURL(url: string): Promise<void> {
      const { contents } = this;
      const event = { sender: contents, senderFrame: { url, parent: null } } as unknown as Electron.IpcMainInvokeEvent;
      contents.renderer.removeAllListeners();
      contents.world = runPreload(this.options.webPreferences?.preload ?? '', {
        invoke: async (channel, ...input) => clone(await seen.handlers.get(channel)?.(event, ...clone(input))),
        on: (channel, listener) => contents.renderer.on(channel, listener) as Electron.IpcRenderer,
      });
      const serve = async (address: string): Promise<Response> =>
        (await seen.serve?.(new Request(address))) ?? Response.error();
      this.loaded = openPage(browser, url, serve, contents.world, seen.problems).then((page) => {
        contents.page = page;
        this.emit('ready-to-show');
      });
      return this.loaded;
    }
    close(): void {
      if (isPrevented(this, 'close')) return;
      this.contents.destroyed = true;
      app.emit('window-all-closed');
    }
    isDestroyed = (): boolean => this.contents.destroyed;
    isMinimized = (): boolean => this.state.minimized;
    show = (): void => this.change({ shown: true });
    focus = (): void => this.change({ focused: true });
    restore = (): void => this.change({ minimized: false });
    setTitle = (title: string): void => this.change({ title });
    setProgressBar = (share: number): void => this.change({ progress: [...this.state.progress, share] });
    setRepresentedFilename = (): void => this.change({});
    setDocumentEdited = (): void => this.change({});
    private change(state: Partial<BrowserWindow['state']>): void {
      assert(!this.isDestroyed(), 'Object has been destroyed');
      Object.assign(this.state, state);
    }
  }

  const appMembers = {
    isPackaged: true,
    whenReady: async () => {
      await new Promise((resolve) => setTimeout(resolve, 20));
      seen.ready = true;
    },
    getVersion: () => '0.0.0',
    getPath: () => seen.userData,
    setPath: (name, path) => {
      assert(
        name === 'userData' && !seen.ready && existsSync(path),
        'setPath needs a folder, before Electron is ready.',
      );
      seen.userData = path;
    },
    requestSingleInstanceLock: (data) => {
      seen.handedOver = data;
      return !anotherInstanceRuns;
    },
    setAboutPanelOptions: (about) => void Object.assign(seen, { about }),
    setAppUserModelId: (applicationId) => void Object.assign(seen, { applicationId }),
    addRecentDocument: (path) => void seen.recent.push(path),
    quit: () => {
      const open = seen.windows.find((window) => !window.isDestroyed());
      if (open) open.close();
      else if (!isPrevented(app, 'will-quit')) seen.exitStatus = 0;
    },
    exit: (status = 0) => {
      seen.exitStatus = status;
    },
  } satisfies Partial<Electron.App>;
  const app: EventEmitter = Object.assign(new EventEmitter(), appMembers);

  const defaultSession = {
    setPermissionCheckHandler: (handler) => void Object.assign(seen, { checkPermission: handler }),
    setPermissionRequestHandler: (handler) => void Object.assign(seen, { requestPermission: handler }),
    setSpellCheckerEnabled: () => undefined,
    setSpellCheckerLanguages: () => undefined,
    webRequest: { onBeforeRequest: (listener: unknown) => void Object.assign(seen, { filterRequest: listener }) },
  } satisfies Members<
    Electron.Session,
    `setPermission${'Check' | 'Request'}Handler` | `setSpellChecker${'Enabled' | 'Languages'}`
  >;

  const electron = {
    app,
    BrowserWindow,
    nativeTheme: { shouldUseDarkColors: false } satisfies Partial<Electron.NativeTheme>,
    session: {
      get defaultSession() {
        whenReady('session');
        return defaultSession;
      },
    },
    protocol: {
      registerSchemesAsPrivileged: (schemes) => {
        assert(!seen.ready && seen.schemes.length === 0, 'Schemes are registered once, before Electron is ready.');
        seen.schemes = schemes;
      },
      handle: (scheme, handler) => {
        whenReady('protocol.handle');
        assert(seen.schemes.some((known) => known.scheme === scheme && known.privileges?.standard));
        seen.serve = handler;
      },
    } satisfies Partial<Electron.Protocol>,
    ipcMain: {
      handle: (channel, handler) => {
        assert(!seen.handlers.has(channel), `A second handler for ${channel}.`);
        seen.handlers.set(channel, handler);
      },
    } satisfies Partial<Electron.IpcMain>,
    Menu: {
      buildFromTemplate: (template) => template as unknown as Electron.Menu,
      setApplicationMenu: (menu) => void Object.assign(seen, { menu }),
    } satisfies Pick<typeof Electron.Menu, 'buildFromTemplate' | 'setApplicationMenu'>,
    dialog: {
      showOpenDialog: async (...input: unknown[]) => {
        const filePaths = ask(input.at(-1));
        return { canceled: filePaths.length === 0, filePaths };
      },
      showSaveDialog: async (...input: unknown[]) => {
        const [filePath = ''] = ask(input.at(-1));
        return { canceled: filePath === '', filePath };
      },
      showMessageBoxSync: (...input: unknown[]) => press(input.at(-1) as Electron.MessageBoxSyncOptions),
      showMessageBox: async (...input: unknown[]) => ({
        response: press(input.at(-1) as Electron.MessageBoxSyncOptions),
        checkboxChecked: false,
      }),
      showErrorBox: (title, content) => void seen.problems.push(`${title}: ${content}`),
    } satisfies Partial<Electron.Dialog>,
    utilityProcess: {
      fork: (script) => {
        whenReady('utilityProcess.fork');
        const started = new StandInProcess(script);
        seen.processes.push(started);
        return started as unknown as Electron.UtilityProcess;
      },
    } satisfies Pick<typeof Electron.utilityProcess, 'fork'>,
  };
  return { electron, seen, answers };
}
