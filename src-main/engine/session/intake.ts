import { randomUUID } from 'node:crypto';
import type { Stage as StageName } from '../../../src-core/execute/run.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import type { Alignment } from '../../../src-core/register/alignment.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { parseBlur } from '../../../src-core/settings/values.ts';
import { InputHasher } from '../../formats/input-hasher.ts';
import { openStack } from '../../formats/open-stack.ts';
import { excludedIndices, withEditedMotion } from '../../project/frame-choices.ts';
import { describeFault } from '../../protocol/messages.ts';
import type { Recipe } from '../../protocol/state.ts';
import { secondsSince } from '../reconstruct-stack.ts';
import { type HashedStack, type PassingFolders, readAndHash } from '../record-run.ts';
import { startThreadPool, type ThreadPool } from '../thread-pool.ts';
import { channelsOffered } from './input-facts.ts';
import type { Publisher } from './publisher.ts';
import { RememberedFits } from './remembered-fits.ts';
import { Stage } from './stage.ts';
import { summariseAlignment, summariseStack } from './summaries.ts';

/** All that a run needs. */
export interface Prepared extends HashedStack {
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
  private readonly reading = new Stage<Done<HashedStack>>();
  private readonly hasher = new InputHasher();
  private readonly registering = new Stage<Done<Alignment>>();
  private latest: Promise<Prepared | null> = Promise.resolve(null);
  private fits = new RememberedFits();
  private job?: Recipe;
  private part: Pick<Settings, 'roi' | 'reference'> & { rest?: string } = {};
  private threads?: { count: number | undefined; pool: ThreadPool };

  constructor(
    private readonly publisher: Publisher,
    private name: string | null,
    private readonly folders: PassingFolders,
  ) {}

  get pool(): ThreadPool {
    this.threads ??= { count: this.job?.settings.threads, pool: startThreadPool(this.job?.settings.threads) };
    return this.threads.pool;
  }

  /** Call while nothing runs. A failed run's threads may be dead, so `always` replaces them whatever their number. */
  renewThreads(always: boolean): void {
    if (!always && this.threads?.count === this.job?.settings.threads) return;
    void this.threads?.pool.close();
    this.threads = undefined;
  }

  update(job: Recipe): void {
    this.job = job;
    this.latest = this.prepare(job).catch((error: unknown) => {
      if (this.job === job) this.publisher.now({ preparing: null, fault: describeFault(error) });
      return null;
    });
  }

  /** Waits for the latest job. Null if that has failed. */
  async ready(): Promise<Prepared | null> {
    const awaited = this.latest;
    const prepared = await awaited;
    return awaited === this.latest ? prepared : this.ready();
  }

  private async prepare(job: Recipe): Promise<Prepared | null> {
    const { inputs, settings, choices } = job;
    // The threads start while the frames are read.
    void this.pool;
    const read = await this.reading.get([inputs, this.readingKey(settings)], (signal) =>
      this.timed('reading', signal, async (onProgress) => {
        this.publisher.now({ channels: await channelsOffered(inputs) });
        const { stack, hashes } = await readAndHash(this.hasher, settings, (onFiles) =>
          openStack(inputs, settings, { signal, onProgress, onFiles }),
        );
        // Frames that are added later do not rename the stack.
        this.name ??= stack.name;
        return { stack: { ...stack, name: this.name }, hashes };
      }),
    );
    if (this.job !== job) return null;
    const { stack, hashes } = read.output;
    if (stack !== this.stack) {
      Object.assign(this, { stack, alignment: null, fits: new RememberedFits() });
      this.publisher.now({ stack: summariseStack(read.id, stack), alignment: null });
    }

    const { motion, reference, roi, outliers, stars, boundary, view } = settings;
    const { fits } = this;
    const excluded = excludedIndices(stack, choices);
    const measured = await this.registering.get(
      [read.id, motion, reference, roi, outliers, stars, boundary, view, excluded],
      (signal) =>
        this.timed('registering', signal, (onProgress) =>
          alignStack(stack, settings, fits.over(this.pool.workers), { signal, onProgress, excluded }),
        ),
    );
    if (this.job !== job) return null;
    const alignment = withEditedMotion(measured.output, stack, choices);
    this.alignment = alignment;
    const summary = summariseAlignment(measured.id + JSON.stringify(choices.motion), alignment, stack, settings.scale);
    this.publisher.now({ alignment: summary, preparing: null, fault: null });
    const seconds = { reading: read.seconds, registering: measured.seconds };
    return { job, stack, hashes, alignment, seconds, folders: this.folders };
  }

  /** The region and the reference decide what is read only when the input is too large to be read whole. */
  private readingKey(settings: Settings): unknown {
    const { frames, keep, channel, plane, masks, dark, flat, bias, bayer, shifts, psf, roi, reference } = settings;
    const blur = parseBlur(psf).kind === 'file' && psf;
    const rest = JSON.stringify([frames, keep, channel, plane, masks, dark, flat, bias, bayer, shifts, blur]);
    const { stack } = this;
    if (!stack || rest !== this.part.rest || stack.keepApplied || stack.track) this.part = { rest, roi, reference };
    else if (stack.origin) this.part.roi = roi;
    return { ...this.part };
  }

  private async timed<Output>(
    stage: StageName,
    signal: AbortSignal,
    work: (onProgress: (done: number, total: number) => void) => Promise<Output>,
  ): Promise<Done<Output>> {
    const start = performance.now();
    this.publisher.now({ preparing: { stage, done: 0, total: 1 }, fault: null });
    const output = await work((done, total) => {
      if (!signal.aborted) this.publisher.soon({ preparing: { stage, done, total } });
    });
    return { output, id: randomUUID(), seconds: secondsSince(start) };
  }
}
