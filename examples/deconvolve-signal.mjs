// Restores a blurred, noisy signal, with error bars, knowing neither the noise level nor the signal's smoothness.
// After `npm run build`: node examples/deconvolve-signal.mjs
import { samplePosterior } from 'resolvent';

const N = 200;
const NOISE = 0.05;
const truth = Float64Array.from({ length: N }, (_, i) => Math.sin(i ** 2 / 1500) * Math.sin((Math.PI * i) / N));

// H, a moving average, and D, the second difference. On a ring, both are their own transposes.
const at = (x, i) => x[(i + N) % N];
const blur = (x) =>
  x.map((_, i) => [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5].reduce((sum, k) => sum + at(x, i + k), 0) / 11);
const bend = (x) => x.map((value, i) => 2 * value - at(x, i - 1) - at(x, i + 1));
const squares = (x) => x.reduce((sum, value) => sum + value * value, 0);
const minus = (x, y) => x.map((value, i) => value - y[i]);

// The measurements, y = Hx + noise. A tiny seeded generator makes every run alike.
let state = 2016;
const uniform = () => {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
};
const y = blur(truth).map(
  (value) => value + NOISE * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
);

// Q = γn HᵀH + γx DᵀD and b = γn Hᵀy.
const posterior = await samplePosterior(
  {
    start: y,
    drawHyperparameters: (x, random) => ({
      gammaN: random.gamma(N / 2, squares(minus(y, blur(x))) / 2),
      gammaX: random.gamma((N - 1) / 2, squares(bend(x)) / 2),
    }),
    applyPrecision(out, x, { gammaN, gammaX }) {
      const roughness = bend(bend(x));
      out.set(blur(blur(x)).map((value, i) => gammaN * value + gammaX * roughness[i]));
    },
    linearTerm: ({ gammaN }) => blur(y).map((value) => gammaN * value),
    factors: ({ gammaN, gammaX }) => [
      { weight: gammaN, rows: N, applyTransposed: (out, z) => out.set(blur(z)) },
      { weight: gammaX, rows: N, applyTransposed: (out, z) => out.set(bend(z)) },
    ],
  },
  { chains: 2, targetError: 0.025 },
);

const error = (x) => Math.sqrt(squares(minus(x, truth)) / N).toFixed(3);
const covered = truth.filter((value, i) => Math.abs(value - posterior.mean[i]) < 1.96 * posterior.std[i]).length;
console.log(`noise level: ${(posterior.hyperparameters.gammaN.mean ** -0.5).toFixed(3)} (truly ${NOISE})`);
console.log(`error: ${error(y)} as measured, ${error(posterior.mean)} restored`);
console.log(`truth inside the 95% intervals: ${Math.round((100 * covered) / N)}%`);
console.log(`${posterior.samples} draws, ${Math.round(100 * posterior.acceptance)}% accepted`);
for (const warning of posterior.warnings) console.warn(warning);
