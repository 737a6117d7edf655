// What passes between the window's handlers and their two hosts: Electron, and the server behind `resolvent ui`.
import type { Command } from '../protocol/commands.ts';
import type { WindowState } from '../protocol/state.ts';

/** The engine's process. Messages travel by structured clone. */
export interface EngineProcess {
  /** May be called before the process has started. Does nothing once it has ended. */
  send(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
  /** Called once, however the process ends, and also if it fails to start. */
  onExit(listener: () => void): void;
  kill(): void;
}

export interface FileKind {
  readonly name: string;
  /** Without the dot. */
  readonly extensions: readonly string[];
}

/** Plain JSON, which a host carries to the window in order, without looking inside. */
export interface WindowEvent {
  readonly type: string;
}

/** The answer to a call: plain JSON (possibly absent), bytes, or a sentence for the user. */
export type Reply =
  | { readonly kind: 'value'; readonly value?: unknown }
  | { readonly kind: 'bytes'; readonly bytes: Uint8Array }
  | { readonly kind: 'error'; readonly message: string };

/** What a host gives the handlers. */
export interface Host {
  /** Where remembered settings and the list of recent projects are kept. It need not exist yet. */
  readonly preferencesFolder: string;
  /** Where uploads land, if the host has them. A saved project takes its own copy of frames that lie in it. */
  readonly uploadFolder?: string;
  /** Starts the built `engine.js`. */
  startEngine(): EngineProcess;
  /** Sends an event to the window, or drops it if there is none: a new window asks for the whole state. */
  emit(event: WindowEvent): void;
  /** A save dialog, which has asked before it names an existing file. For a browser, a path in a new scratch folder. */
  chooseSavePath(suggestedPath: string, kind: FileKind): Promise<string | null>;
  /** A folder dialog. For a browser, a new scratch folder. */
  chooseExportFolder(suggestedFolder: string): Promise<string | null>;
  /** Files have been written to a chosen place. Resolves when the user has them: a browser must download them. */
  deliver(paths: readonly string[]): Promise<void>;
  /** For the taskbar: from 0 to 1, or null when nothing runs. */
  showProgress(fraction: number | null): void;
  /** For the title bar and the system's list of recent files. */
  showDocument(document: { name: string | null; projectPath: string | null; unsaved: boolean }): void;
}

/** What the handlers give a host. `createApplication(host)` in application.ts makes it. */
export interface Application {
  /** Validates and runs a call from the window. It never rejects. The host checks the sender. */
  dispatch(name: unknown, input: unknown): Promise<Reply>;
  command(command: Command): void;
  /** Opens frames, a folder or a project, by absolute path. The window asks first if work would be lost. */
  open(paths: readonly string[]): void;
  readonly state: WindowState;
  /** Ends the engine's process and removes scratch files. */
  shutdown(): Promise<void>;
}

export interface OpenRequest {
  readonly title: string;
  readonly pick: 'files' | 'file' | 'folder';
  /** Absent for any file. */
  readonly kind?: FileKind;
}

/** The window's end. The preload exposes it as `window.resolvent`; in a browser, `createBrowserBridge()` makes it. */
export interface Bridge {
  readonly host: 'desktop' | 'browser';
  /** `input` is plain JSON. Resolves with what `Application.dispatch` gave. */
  call(name: string, input: unknown): Promise<Reply>;
  /** Resolves once no later event can be missed. */
  listen(listener: (event: WindowEvent) => void): Promise<void>;
  /** An open dialog, or a file picker and an upload. Gives paths that the engine can read; none if cancelled. */
  choosePaths(request: OpenRequest): Promise<string[]>;
  /**
   * The paths of what was dropped. It is called within the drop event. Electron gets the files alone; a browser also
   * gets the `FileSystemEntry` (or null) of each, through which it walks and uploads folders.
   */
  droppedPaths(files: File[], entries?: unknown[]): Promise<string[]>;
}
