import type { Lens } from './camera.svelte.ts';
import type { Layer, Scene } from './layers.ts';
import { TileCache, type Wanted } from './tile-cache.ts';
import { extentOf, overviewOf, parentOf, type TileAddress, visibleTiles } from './tile-grid.ts';

/** From this many screen pixels for one of the picture, pixels are drawn as squares. */
const SHARP_FROM = 1.99;

export interface Shot {
  readonly scene: Scene;
  readonly lens: Lens;
  /** The divider's place, as a share of the width. */
  readonly split: number;
  /** A film goes on to its next picture only once all of it has come. */
  readonly film: boolean;
}

interface Pane {
  readonly layers: readonly Layer[];
  readonly from: number;
  readonly to: number;
}

function panesOf({ before, after }: Scene, { lens, split }: Shot): Pane[] {
  if (!before) return [{ layers: after, from: 0, to: lens.width }];
  const divider = split * lens.width;
  return [
    { layers: after, from: divider, to: lens.width },
    { layers: before, from: 0, to: divider },
  ];
}

/** Draws a scene on a canvas from whatever tiles are in hand, and fetches the rest. It never waits. */
export class Painter {
  readonly tiles = new TileCache(() => this.schedule());
  private readonly context: CanvasRenderingContext2D;
  private shot?: Shot;
  /** The scene last drawn. It stays until the next has something to show, so that nothing flashes. */
  private shown?: Scene;
  private frame = 0;

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext('2d') as CanvasRenderingContext2D;
  }

  get caughtUp(): boolean {
    return this.shown === this.shot?.scene;
  }

  show(shot: Shot): void {
    this.shot = shot;
    this.schedule();
  }

  dispose(): void {
    this.shot = undefined;
    this.tiles.dispose();
  }

  private schedule(): void {
    this.canvas.ariaBusy = 'true';
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (this.shot) this.paint(this.shot);
    });
  }

  private paint(shot: Shot): void {
    const { canvas, context, tiles } = this;
    const { lens } = shot;
    const panes = panesOf(shot.scene, shot);
    const overviews = panes.flatMap(({ layers }) => layers.map((layer) => ({ layer, tile: overviewOf(layer) })));
    const details: Wanted[] = panes.flatMap(({ layers, from, to }) =>
      [...layers]
        .reverse()
        .flatMap((layer) => visibleTiles(layer, lens, devicePixelRatio, from, to).map((tile) => ({ layer, tile }))),
    );
    const needed = shot.film ? details : overviews;
    tiles.want(shot.film ? details : [...overviews, ...details]);
    if (!this.shown || needed.every((wanted) => tiles.hasAnswer(wanted))) this.shown = shot.scene;

    const [width, height] = [lens.width, lens.height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.clearRect(0, 0, width, height);
    for (const { layers, from, to } of panesOf(this.shown, shot)) {
      const [left, right] = [from, to].map((edge) => Math.round(edge * devicePixelRatio));
      context.save();
      context.beginPath();
      context.rect(left, 0, right - left, height);
      context.clip();
      for (const layer of layers) {
        context.globalAlpha = layer.opacity ?? 1;
        for (const tile of visibleTiles(layer, lens, devicePixelRatio, from, to)) this.drawTile(layer, tile, lens);
      }
      context.restore();
    }
    canvas.ariaBusy = String(!tiles.idle);
  }

  /** Draws a tile, or failing that its part of a coarser one. */
  private drawTile(layer: Layer, tile: TileAddress, lens: Lens): void {
    let held = tile;
    while (!this.tiles.bitmap(layer, held) && held.step < overviewOf(layer).step) held = parentOf(held);
    const bitmap = this.tiles.bitmap(layer, held);
    if (!bitmap) return;

    const { x, y, width, height } = extentOf(layer, tile);
    const corner = extentOf(layer, held);
    const size = (lens.zoom * devicePixelRatio) / layer.scale;
    const left = ((layer.area.x - lens.centre.x) * lens.zoom + lens.width / 2) * devicePixelRatio;
    const top = ((layer.area.y - lens.centre.y) * lens.zoom + lens.height / 2) * devicePixelRatio;
    // Whole screen pixels leave no seam between tiles.
    const [x0, x1] = [x, x + width].map((edge) => Math.round(left + edge * size));
    const [y0, y1] = [y, y + height].map((edge) => Math.round(top + edge * size));
    const [fromX, fromY, across, down] = [x - corner.x, y - corner.y, width, height].map((part) => part / held.step);
    this.context.imageSmoothingEnabled = held.step > 1 || size < SHARP_FROM;
    this.context.drawImage(bitmap, fromX, fromY, across, down, x0, y0, x1 - x0, y1 - y0);
  }
}
