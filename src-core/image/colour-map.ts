/** Lightness, chroma and hue in degrees, in the OKLCh space, at even steps along the map. */
const STOPS = [
  [0.08, 0.02, -85],
  [0.3, 0.13, -60],
  [0.52, 0.18, -5],
  [0.74, 0.165, 58],
  [0.97, 0.085, 105],
];

function toSrgb([lightness, chroma, hue]: number[]): number[] {
  const [a, b] = [Math.cos, Math.sin].map((part) => chroma * part((hue * Math.PI) / 180));
  const long = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const medium = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const short = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  return [
    4.0767416621 * long - 3.3077115913 * medium + 0.2309699292 * short,
    -1.2684380046 * long + 2.6097574011 * medium - 0.3413193965 * short,
    -0.0041960863 * long - 0.7034186147 * medium + 1.707614701 * short,
  ].map((linear) => (linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055));
}

/**
 * 256 RGB colours from black through purple and orange to pale yellow. Lightness rises evenly, so the order survives
 * colour blindness and a grey print.
 */
export function colourMapTable(): Uint8Array {
  const table = new Uint8Array(256 * 3);
  for (let level = 0; level < 256; level++) {
    const position = (level / 255) * (STOPS.length - 1);
    const stop = Math.min(STOPS.length - 2, Math.floor(position));
    const colour = STOPS[stop].map((from, part) => from + (position - stop) * (STOPS[stop + 1][part] - from));
    table.set(
      toSrgb(colour).map((value) => Math.round(255 * Math.min(1, Math.max(0, value)))),
      level * 3,
    );
  }
  return table;
}
