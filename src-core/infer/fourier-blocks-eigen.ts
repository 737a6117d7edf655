/** A square matrix, row by row. */
export interface ComplexMatrix {
  readonly size: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** W, with W A Wᴴ = diag(shares) and W B Wᴴ = diag(1 − shares). */
export interface DiagonalPair {
  readonly basis: ComplexMatrix;
  readonly shares: Float64Array;
}

/** Stands in for a pivot that rounding has taken to zero or below. */
const LEAST_PIVOT = 1e-12;
const MOST_ITERATIONS = 60;

export function createComplexMatrix(size: number): ComplexMatrix {
  return { size, re: new Float64Array(size * size), im: new Float64Array(size * size) };
}

/** Row `to` += (a + ib) · row `from`, over columns `first` to `end`. */
function addRow(m: ComplexMatrix, to: number, from: number, a: number, b: number, first: number, end: number): void {
  const { size, re, im } = m;
  for (let column = first; column < end; column++) {
    const x = re[from * size + column];
    const y = im[from * size + column];
    re[to * size + column] += a * x - b * y;
    im[to * size + column] += a * y + b * x;
  }
}

function conjugateTranspose({ size, re, im }: ComplexMatrix): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const below = row * size + column;
      const above = column * size + row;
      const x = re[below];
      const y = im[below];
      re[below] = re[above];
      im[below] = -im[above];
      re[above] = x;
      im[above] = -y;
    }
  }
}

/** Cholesky's method: sets `basis` to the lower triangular W with W·sum·Wᴴ = I. Destroys `sum`. */
function whiten(basis: ComplexMatrix, sum: ComplexMatrix): void {
  const { size } = sum;
  basis.re.fill(0);
  basis.im.fill(0);
  for (let row = 0; row < size; row++) basis.re[row * size + row] = 1;
  for (let step = 0; step < size; step++) {
    const pivot = Math.max(sum.re[step * size + step], LEAST_PIVOT);
    for (let row = step + 1; row < size; row++) {
      const a = -sum.re[row * size + step] / pivot;
      const b = -sum.im[row * size + step] / pivot;
      addRow(sum, row, step, a, b, step + 1, size);
      addRow(basis, row, step, a, b, 0, step + 1);
    }
    addRow(basis, step, step, 1 / Math.sqrt(pivot) - 1, 0, 0, step + 1);
  }
}

/** m ← lower · m. */
function multiplyByLower(m: ComplexMatrix, { size, re, im }: ComplexMatrix): void {
  for (let row = size - 1; row >= 0; row--) {
    addRow(m, row, row, re[row * size + row] - 1, 0, 0, size);
    for (let k = 0; k < row; k++) addRow(m, row, k, re[row * size + k], im[row * size + k], 0, size);
  }
}

/** m ← (I − v vᴴ) m, over rows from `top` and columns from `first`. `v` holds (re, im) pairs. */
function reflectRows({ size, re, im }: ComplexMatrix, v: Float64Array, top: number, first: number): void {
  for (let column = first; column < size; column++) {
    let a = 0;
    let b = 0;
    for (let row = top, at = top * size + column; row < size; row++, at += size) {
      a += v[2 * row] * re[at] + v[2 * row + 1] * im[at];
      b += v[2 * row] * im[at] - v[2 * row + 1] * re[at];
    }
    for (let row = top, at = top * size + column; row < size; row++, at += size) {
      re[at] -= v[2 * row] * a - v[2 * row + 1] * b;
      im[at] -= v[2 * row] * b + v[2 * row + 1] * a;
    }
  }
}

/** Householder's reduction of a Hermitian `m` to a real tridiagonal matrix. `basis` follows its rows. */
function tridiagonalise(
  m: ComplexMatrix,
  { basis, shares }: DiagonalPair,
  beside: Float64Array,
  v: Float64Array,
): void {
  const { size, re, im } = m;
  // The phase by which the current row has been turned, to make the entry beside the diagonal real.
  let turnRe = 1;
  let turnIm = 0;
  for (let step = 0; step < size; step++) {
    const next = step + 1;
    let squares = 0;
    for (let row = next; row < size; row++) {
      v[2 * row] = re[row * size + step];
      v[2 * row + 1] = im[row * size + step];
      squares += v[2 * row] ** 2 + v[2 * row + 1] ** 2;
    }
    const length = Math.sqrt(squares);
    shares[step] = re[step * size + step];
    beside[step] = -length;
    addRow(basis, step, step, turnRe - 1, turnIm, 0, size);
    if (squares < 1e-60) continue;

    const lead = Math.sqrt(v[2 * next] ** 2 + v[2 * next + 1] ** 2);
    const phaseRe = lead > 1e-100 ? v[2 * next] / lead : 1;
    const phaseIm = lead > 1e-100 ? v[2 * next + 1] / lead : 0;
    v[2 * next] += phaseRe * length;
    v[2 * next + 1] += phaseIm * length;
    const normaliser = 1 / Math.sqrt(length * (length + lead));
    for (let index = 2 * next; index < 2 * size; index++) v[index] *= normaliser;
    reflectRows(m, v, next, next);
    conjugateTranspose(m);
    reflectRows(m, v, next, next);
    reflectRows(basis, v, next, 0);
    const turned = turnRe * phaseRe + turnIm * phaseIm;
    turnIm = turnIm * phaseRe - turnRe * phaseIm;
    turnRe = turned;
  }
}

function rotateRows(values: Float64Array, size: number, row: number, c: number, s: number): void {
  for (let at = row * size; at < (row + 1) * size; at++) {
    const lower = values[at + size];
    values[at + size] = s * values[at] + c * lower;
    values[at] = c * values[at] - s * lower;
  }
}

/** The QL iteration with implicit shifts, on a tridiagonal matrix of norm at most 1. */
function diagonaliseTridiagonal({ basis, shares }: DiagonalPair, beside: Float64Array): void {
  const { size } = basis;
  for (let top = 0; top < size; top++) {
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      let bottom = top;
      while (bottom < size - 1 && Math.abs(beside[bottom]) > 1e-14) bottom++;
      if (bottom === top) break;
      const gap = (shares[top + 1] - shares[top]) / (2 * beside[top]);
      const shift = shares[top] - beside[top] / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + 1));
      let chased = shares[bottom] - shift;
      let c = 1;
      let s = 1;
      let moved = 0;
      for (let row = bottom - 1; row >= top; row--) {
        const bulge = s * beside[row];
        const kept = c * beside[row];
        const radius = Math.sqrt(bulge * bulge + chased * chased);
        beside[row + 1] = radius;
        s = radius > 0 ? bulge / radius : 0;
        c = radius > 0 ? chased / radius : 1;
        const below = shares[row + 1] - moved;
        const mixed = (shares[row] - below) * s + 2 * c * kept;
        moved = s * mixed;
        shares[row + 1] = below + moved;
        chased = c * mixed - kept;
        rotateRows(basis.re, size, row, c, s);
        rotateRows(basis.im, size, row, c, s);
      }
      shares[top] -= moved;
      beside[top] = chased;
      beside[bottom] = 0;
    }
  }
}

/**
 * Diagonalises two positive semi-definite Hermitian matrices together. Either may be singular, as long as their sum
 * is not. A call destroys its arguments, and overwrites the result of the call before.
 */
export function createPairDiagonaliser(size: number): (a: ComplexMatrix, b: ComplexMatrix) => DiagonalPair {
  const pair = { basis: createComplexMatrix(size), shares: new Float64Array(size) };
  const beside = new Float64Array(size);
  const reflection = new Float64Array(2 * size);
  return (a, b) => {
    for (let entry = 0; entry < size * size; entry++) {
      b.re[entry] += a.re[entry];
      b.im[entry] += a.im[entry];
    }
    whiten(pair.basis, b);
    multiplyByLower(a, pair.basis);
    conjugateTranspose(a);
    multiplyByLower(a, pair.basis);
    tridiagonalise(a, pair, beside, reflection);
    diagonaliseTridiagonal(pair, beside);
    for (let mode = 0; mode < size; mode++) pair.shares[mode] = Math.min(1, Math.max(0, pair.shares[mode]));
    return pair;
  };
}
