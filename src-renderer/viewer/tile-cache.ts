import type { Rectangle } from '../../src-core/image/picture.ts';
import { api } from '../bridge/api.ts';
import type { Layer } from './layers.ts';
import { extentOf, TILE, type TileAddress } from './tile-grid.ts';

/** About 200 MB. */
const MOST_TILES = 800;
/** A browser has six connections, and Stop must never wait for one. */
const MOST_REQUESTS = 3;

export interface Wanted {
  readonly layer: Layer;
  readonly tile: TileAddress;
}

interface Entry extends Wanted {
  bitmap?: ImageBitmap;
  /** The look that was last asked for. Null once the pixels behind it have changed. */
  look: string | null;
  loading: boolean;
  failed: boolean;
  askedAt: number;
}

function keyOf(layer: Layer, { step, column, row }: TileAddress): string {
  return `${layer.id} ${step} ${column} ${row}`;
}

function lookOf({ tone, revision }: Layer): string {
  return JSON.stringify([tone, revision]);
}

function overlap(one: Rectangle, other: Rectangle): boolean {
  const across = one.x < other.x + other.width && other.x < one.x + one.width;
  return across && one.y < other.y + other.height && other.y < one.y + one.height;
}

export function toImageData(bytes: Uint8Array, width: number): ImageData {
  return new ImageData(new Uint8ClampedArray(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length), width);
}

/** Tiles from the engine. An outdated tile is kept, and drawn, until its successor has come. */
export class TileCache {
  private readonly entries = new Map<string, Entry>();
  private wanted: readonly Wanted[] = [];
  private requests = 0;

  constructor(private readonly onChange: () => void) {}

  bitmap(layer: Layer, tile: TileAddress): ImageBitmap | undefined {
    return this.entries.get(keyOf(layer, tile))?.bitmap;
  }

  /** Whether waiting longer would bring nothing more to draw. */
  hasAnswer({ layer, tile }: Wanted): boolean {
    const entry = this.entries.get(keyOf(layer, tile));
    return Boolean(entry?.bitmap || entry?.failed);
  }

  get idle(): boolean {
    return this.requests === 0;
  }

  /** Replaces the list of tiles to fetch, so that those that have left the view are never asked for. */
  want(wanted: readonly Wanted[]): void {
    this.wanted = wanted;
    for (const { layer, tile } of wanted) {
      const key = keyOf(layer, tile);
      const entry = this.entries.get(key) ?? { layer, tile, look: null, loading: false, failed: false, askedAt: 0 };
      // The map's order is that of last use.
      this.entries.delete(key);
      this.entries.set(key, entry);
    }
    for (const [key, entry] of this.entries) {
      if (this.entries.size <= Math.max(MOST_TILES, wanted.length)) break;
      entry.bitmap?.close();
      this.entries.delete(key);
    }
    this.fetchNext();
  }

  outdate(run: number, regions: readonly Rectangle[]): void {
    for (const entry of this.entries.values()) {
      const { source } = entry.layer;
      if (!('run' in source) || source.run !== run) continue;
      const extent = extentOf(entry.layer, entry.tile);
      if (regions.some((region) => overlap(region, extent))) entry.look = null;
    }
    this.fetchNext();
  }

  retryFailures(): void {
    for (const entry of this.entries.values()) if (entry.failed) entry.look = null;
    this.fetchNext();
  }

  dispose(): void {
    this.wanted = [];
    for (const { bitmap } of this.entries.values()) bitmap?.close();
    this.entries.clear();
  }

  /** The longest-waiting tile goes first, so that constant changes in one place starve no other. */
  private fetchNext(): void {
    while (this.requests < MOST_REQUESTS) {
      let next: { entry: Entry; layer: Layer } | undefined;
      for (const { layer, tile } of this.wanted) {
        const entry = this.entries.get(keyOf(layer, tile));
        if (!entry || entry.loading || entry.look === lookOf(layer)) continue;
        if (!next || entry.askedAt < next.entry.askedAt) next = { entry, layer };
      }
      if (!next) return;
      void this.fetch(next.entry, next.layer);
    }
  }

  private async fetch(entry: Entry, layer: Layer): Promise<void> {
    Object.assign(entry, { look: lookOf(layer), loading: true, askedAt: performance.now() });
    this.requests++;
    const { step, column, row } = entry.tile;
    const { width, height } = extentOf(layer, entry.tile);
    const block = { x: column * TILE, y: row * TILE, width: Math.ceil(width / step), height: Math.ceil(height / step) };
    try {
      const { source, tone } = layer;
      const wanted = { tone, step, block };
      const bytes = await (source.kind === 'clip'
        ? api.clipTile({ ...wanted, source })
        : api.tile({ ...wanted, source }));
      const bitmap = await createImageBitmap(toImageData(bytes, block.width));
      entry.bitmap?.close();
      Object.assign(entry, { bitmap, failed: false });
    } catch {
      // The picture has been replaced, or the engine is restarting. The state says which.
      entry.failed = true;
    }
    entry.loading = false;
    this.requests--;
    this.fetchNext();
    this.onChange();
  }
}
