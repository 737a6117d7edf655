// Simulated captures for the jobs that the window has no example of. Each is drawn, blurred, shrunk and given noise.

import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import sharp from 'sharp';

const OVERSAMPLING = 4;

/** Park and Miller's generator, so that every run draws the same frames. */
function uniformFrom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function expose(drawing, { width, height, blur, noise, uniform }) {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${drawing}</svg>`;
  const { data, info } = await sharp(Buffer.from(svg), { density: 72 * OVERSAMPLING })
    .blur({ sigma: blur * OVERSAMPLING, minAmplitude: 0.01 })
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const values = Uint8ClampedArray.from({ length: 3 * width * height }, (_, at) => {
    const [x, y] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
    let sum = 0;
    for (let row = y * OVERSAMPLING; row < (y + 1) * OVERSAMPLING; row++) {
      for (let step = 0; step < OVERSAMPLING; step++) {
        sum += data[3 * (row * info.width + x * OVERSAMPLING + step) + (at % 3)];
      }
    }
    const normal = Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    return sum / OVERSAMPLING ** 2 + noise * normal;
  });
  return sharp(values, { raw: { width, height, channels: 3 } });
}

/** A lossless animated WebP stands for a video, since it has times and needs no video encoder. */
async function writeFilm(path, frames) {
  const pages = await Promise.all(frames.map(async (frame) => (await frame).png().toBuffer()));
  await sharp(pages, { join: { animated: true } })
    .webp({ lossless: true, effort: 0, delay: pages.map(() => 40) })
    .toFile(path);
  return path;
}

/** A van that crosses the view of a fixed camera. */
export function writeGate(folder) {
  const uniform = uniformFrom(11);
  const stones = times(420, () => {
    const shade = Math.round(90 + 90 * uniform());
    const place = `x="${250 * uniform() - 10}" y="${100 * uniform() - 5}" width="${8 + 12 * uniform()}" height="7"`;
    return `<rect ${place} rx="2" fill="rgb(${shade + 15},${shade},${shade - 20})" stroke="#57524a" stroke-width="0.7"/>`;
  });
  const cobbles = times(260, () => {
    const shade = Math.round(50 + 70 * uniform());
    const place = `cx="${240 * uniform()}" cy="${99 + 36 * uniform()}" rx="${2 + 3 * uniform()}" ry="2"`;
    return `<ellipse ${place} fill="rgb(${shade},${shade},${shade + 6})"/>`;
  });
  const street = `<rect width="240" height="135" fill="#6d675d"/>${stones.join('')}
    <rect y="96" width="240" height="39" fill="#4b4d52"/>${cobbles.join('')}`;
  const van = `<rect x="5" y="66" width="12" height="16" rx="3" fill="#1c1c1e"/>
    <rect x="57" y="66" width="12" height="16" rx="3" fill="#1c1c1e"/>
    <rect width="74" height="72" rx="7" fill="#2d5f9a"/><rect x="8" y="8" width="58" height="24" rx="3" fill="#1a2530"/>
    <rect x="3" y="44" width="7" height="15" fill="#c3362b"/><rect x="64" y="44" width="7" height="15" fill="#c3362b"/>
    <rect x="21" y="51" width="32" height="9" rx="1" fill="#e9e4cf"/>
    <g font-family="sans-serif" text-anchor="middle">
      <text x="37" y="43" font-size="4.3" fill="#e8eef5">FRESH BREAD</text>
      <text x="37" y="57.4" font-size="4.3" fill="#16161a">RSV 4816</text>
    </g>`;
  const frames = times(50, (index) => {
    const drawing = `${street}<g transform="translate(${23 + 2.37 * index} ${36 + 0.23 * index})">${van}</g>`;
    return expose(drawing, { width: 240, height: 135, blur: 0.35, noise: 1.5, uniform });
  });
  return writeFilm(join(folder, 'gate.webp'), frames);
}

/** A banded planet, under seeing that changes from frame to frame. */
export function writePlanet(folder) {
  const uniform = uniformFrom(23);
  const belts = times(26, (index) => {
    const colour = index % 2 ? '#8f5a38' : '#f3e6cb';
    const place = `x="-50" y="${-42 + 3.2 * index}" width="100" height="${1 + 4 * uniform()}"`;
    return `<rect ${place} fill="${colour}" opacity="${0.2 + 0.7 * uniform()}"/>`;
  });
  const storms = times(60, (index) => {
    const place = `cx="${80 * uniform() - 40}" cy="${64 * uniform() - 32}" rx="${1 + 3 * uniform()}" ry="1"`;
    return `<ellipse ${place} fill="${index % 2 ? '#6e452c' : '#fff6e4'}" opacity="0.7"/>`;
  });
  const planet = `<clipPath id="disc"><ellipse rx="44" ry="41"/></clipPath>
    <radialGradient id="limb"><stop offset="0.5" stop-opacity="0"/><stop offset="1" stop-opacity="0.65"/></radialGradient>
    <g clip-path="url(#disc)"><rect x="-50" y="-50" width="100" height="100" fill="#d2b48c"/>${belts.join('')}${storms.join('')}
    <ellipse cx="14" cy="15" rx="8" ry="4.5" fill="#b9573a"/><ellipse rx="45" ry="42" fill="url(#limb)"/></g>`;
  const frames = times(60, () => {
    const place = `translate(${70 + 4 * uniform()} ${54 + 4 * uniform()}) rotate(-8)`;
    const drawing = `<rect width="144" height="112" fill="#0c0c0c"/><g transform="${place}">${planet}</g>`;
    return expose(drawing, { width: 144, height: 112, blur: 0.6 + 1.2 * uniform() ** 2, noise: 6, uniform });
  });
  return writeFilm(join(folder, 'planet.webp'), frames);
}

/** A drifting cell's filaments, as a folder of grey frames. */
export async function writeCell(folder) {
  const uniform = uniformFrom(37);
  const filaments = times(70, () => {
    const [angle, bend, length] = [2 * Math.PI * uniform(), uniform() - 0.5, 40 + 35 * uniform()];
    const point = (radius, turn) => `${radius * Math.cos(angle + turn)} ${0.72 * radius * Math.sin(angle + turn)}`;
    const path = `M${point(14, 0)} Q${point(length / 2, bend)} ${point(length, -bend / 2)}`;
    return `<path d="${path}" opacity="${0.4 + 0.6 * uniform()}"/>`;
  });
  const cell = `<ellipse rx="66" ry="47" fill="#222"/>
    <g fill="none" stroke="#fff" stroke-width="0.6">${filaments.join('')}</g>`;
  const series = join(folder, 'cell');
  await mkdir(series);
  for (let index = 1; index <= 12; index++) {
    const place = `translate(${78 + 0.37 * index + uniform()} ${58 + 0.21 * index + uniform()})`;
    const drawing = `<rect width="160" height="120" fill="#141414"/><g transform="${place}">${cell}</g>`;
    const frame = await expose(drawing, { width: 160, height: 120, blur: 0.45, noise: 4, uniform });
    await frame.extractChannel(1).toFile(join(series, `time-${index}.png`));
  }
  return series;
}
