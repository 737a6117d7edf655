import { randomUUID } from 'node:crypto';
import type { Stage as StageName } from '../../../src-core/execute/run.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import type { Alignment } from '../../../src-core/register/alignment.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { parseBlur } from '../../../src-core/settings/values.ts';
import { InputHasher } from '../../formats/input-hasher.ts';
import { listInputFiles, openStack } from '../../formats/open-stack.ts';
import { listed } from '../../formats/stack/wording.ts';
import { excludedIndices, withEditedMotion } from '../../project/frame-choices.ts';
import { describeFault } from '../../protocol/messages.ts';
import type { Recipe } from '../../protocol/state.ts';
import { secondsSince } from '../reconstruct-stack.ts';
import { type HashedStack, type PassingFolders, readAndHash } from '../record-run.ts';
import { startThreadPool, type ThreadPool } from '../thread-pool.ts';
import { channelsOffered, digestOf } from './input-facts.ts';
import type { Publisher } from './publisher.ts';
import { RememberedFits } from './remembered-fits.ts';
import { Stage } from './stage.ts';
import { summariseAlignment, summariseStack } from './summaries.ts';
import { TypedShifts } from './typed-shifts.ts';

/** A job, as the application hands it over. */
export interface Order {
  readonly job: Recipe;
  /** Counts the jobs, so that an answer says which one it is to. */
  readonly turn: number;
  /** When this grows, the files are read again, since they may have changed. */
  readonly reading: number;
}

/** What decides which pixels are read. */
type Part = Pick<Settings, 'roi' | 'reference'> & { readonly rest: string };

interface Read extends HashedStack {
  /** Those that the inputs stood for. */
  readonly files: readonly string[];
}

/** All that a run needs. */
export interface Prepared extends Read {
  readonly job: Recipe;
  readonly folders: PassingFolders;
  readonly alignment: Alignment;
  readonly seconds: Readonly<Record<string, number>>;
}

interface Done<Output> {
  readonly output: Output;
  readonly id: string;
  readonly seconds: number;
}

/** Reads and registers the frames, again and again as the job changes, but never more than the change calls for. */
export class Intake {
  /** What the window is showing. They stay while their successors are made. */
  stack: Stack | null = null;
  alignment: Alignment | null = null;
  private readonly reading = new Stage<Done<Read>>();
  private readonly hasher = new InputHasher();
  private readonly registering = new Stage<Done<Alignment>>();
  private latest: Promise<Prepared | null> = Promise.resolve(null);
  private fits = new RememberedFits();
  private readonly typedShifts = new TypedShifts();
  private order?: Order;
  private part?: Part;
  private listing?: Pick<Recipe, 'inputs'> & Pick<Read, 'files'>;
  private threads?: { count: number | undefined; pool: ThreadPool };

  constructor(
    private readonly publisher: Publisher,
    private name: string | null,
    private readonly folders: PassingFolders,
  ) {}

  get pool(): ThreadPool {
    this.threads ??= {
      count: this.order?.job.settings.threads,
      pool: startThreadPool(this.order?.job.settings.threads),
    };
    return this.threads.pool;
  }

  /** Call while nothing runs. A failed run's threads may be dead, so `always` replaces them whatever their number. */
  renewThreads(always: boolean): void {
    if (!always && this.threads?.count === this.order?.job.settings.threads) return;
    void this.threads?.pool.close();
    this.threads = undefined;
  }

  get turn(): number | undefined {
    return this.order?.turn;
  }

  update(order: Order): void {
    this.order = order;
    this.latest = this.prepare(order).catch((error: unknown) => {
      if (this.order !== order) return null;
      this.publisher.now({ preparing: null });
      this.publisher.send({ type: 'refused', turn: order.turn, reason: describeFault(error) });
      return null;
    });
  }

  /** The files that these inputs stood for, if they are the ones that were read. */
  filesOf(inputs: readonly string[]): readonly string[] | undefined {
    return String(inputs) === String(this.listing?.inputs) ? this.listing?.files : undefined;
  }

  /** Waits for the latest job. Null if that has failed. */
  async ready(): Promise<Prepared | null> {
    const awaited = this.latest;
    const prepared = await awaited;
    return awaited === this.latest ? prepared : this.ready();
  }

  private async read(order: Order): Promise<Done<Read>> {
    const { inputs, settings } = order.job;
    const part = this.partFor(settings);
    const read = await this.reading.get([inputs, part, order.reading], (signal) =>
      this.timed('reading', signal, async (onProgress) => {
        const files = await listInputFiles(inputs);
        this.publisher.now({ channels: await channelsOffered(files) });
        const { stack, hashes } = await readAndHash(this.hasher, settings, (onFiles) =>
          openStack(inputs, settings, { signal, onProgress, onFiles }),
        );
        // Frames that are added later do not rename the stack.
        this.name ??= stack.name;
        return { stack: { ...stack, name: this.name }, hashes, files };
      }),
    );
    const { stack, hashes, files } = read.output;
    if (this.order !== order || stack === this.stack) return read;
    Object.assign(this, { stack, part, listing: { inputs, files }, alignment: null, fits: new RememberedFits() });
    this.publisher.now({ stack: summariseStack(read.id, stack), alignment: null, digest: null });
    void hashes.then((records) => this.stack === stack && this.publisher.now({ digest: digestOf(records) }));
    return read;
  }

  private async prepare(order: Order): Promise<Prepared | null> {
    const { settings } = order.job;
    // The threads start while the frames are read.
    void this.pool;
    const read = await this.read(order);
    if (this.order !== order) return null;

    const { stack } = read.output;
    const { motion, reference, roi, outliers, stars, boundary, view } = settings;
    const { fits } = this;
    const excluded = excludedIndices(stack, order.job.choices);
    const measured = await this.registering.get(
      [read.id, motion, reference, roi, outliers, stars, boundary, view, excluded],
      (signal) =>
        this.timed('registering', signal, (onProgress) =>
          alignStack(stack, settings, fits.over(this.pool.workers), { signal, onProgress, excluded }),
        ),
    );
    if (this.order !== order) return null;

    const { choices, lapsed } = this.typedShifts.rebase(order.job.choices, stack, measured.output);
    const job = { ...order.job, choices };
    const alignment = withEditedMotion(measured.output, stack, choices);
    this.alignment = alignment;
    this.publisher.send({ type: 'prepared', turn: order.turn, job });
    const text = `The shift that you typed for ${listed(lapsed)} is dropped: it counted from a frame that is no longer used, and nothing links that to these.`;
    this.publisher.now({
      alignment: summariseAlignment(measured.id + JSON.stringify(choices.motion), alignment, stack, job),
      preparing: null,
      ...(lapsed.length > 0 && { notice: { tone: 'error', text } }),
    });
    const seconds = { reading: read.seconds, registering: measured.seconds };
    return { ...read.output, job, alignment, seconds, folders: this.folders };
  }

  /** The region and the reference decide what is read only when the input is too large to be read whole. */
  private partFor(settings: Settings): Part {
    const { frames, keep, channel, plane, masks, dark, flat, bias, bayer, shifts, psf, roi, reference } = settings;
    const blur = parseBlur(psf).kind === 'file' && psf;
    const rest = JSON.stringify([frames, keep, channel, plane, masks, dark, flat, bias, bayer, shifts, blur]);
    const { stack, part } = this;
    if (!stack || rest !== part?.rest || stack.keepApplied || stack.track) return { rest, roi, reference };
    return stack.origin ? { ...part, roi } : part;
  }

  private async timed<Output>(
    stage: StageName,
    signal: AbortSignal,
    work: (onProgress: (done: number, total: number) => void) => Promise<Output>,
  ): Promise<Done<Output>> {
    const start = performance.now();
    this.publisher.now({ preparing: { stage, done: 0, total: 1 } });
    const output = await work((done, total) => {
      if (!signal.aborted) this.publisher.soon({ preparing: { stage, done, total } });
    });
    return { output, id: randomUUID(), seconds: secondsSince(start) };
  }
}
