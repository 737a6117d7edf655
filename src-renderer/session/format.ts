const MINUS = '−';

/** A number to so many significant digits, with an exponent only when it is very large or small. */
export function significant(value: number | null | undefined, digits: number = 3): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return '–';
  if (value === 0) return '0';
  const magnitude = Math.floor(Math.log10(Math.abs(value)));
  const plain = magnitude >= -3 && magnitude < 6;
  const text = plain ? value.toFixed(Math.max(0, digits - 1 - magnitude)) : value.toExponential(digits - 1);
  return text.replaceAll('-', MINUS);
}

export function signed(value: number, decimals: number = 2): string {
  const digits = Math.abs(value).toFixed(decimals);
  return `${value < 0 && Number(digits) > 0 ? MINUS : '+'}${digits}`;
}

/** A value and its deviation, both rounded to the deviation's second digit. */
export function withDeviation(value: number, deviation: number | undefined): string {
  if (!deviation) return significant(value, 4);
  const decimals = Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(deviation))));
  return `${value.toFixed(decimals).replace('-', MINUS)} ± ${deviation.toFixed(decimals)}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function duration(seconds: number): string {
  if (seconds < 59.5) return `${Math.max(1, Math.round(seconds))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 10) return `${Math.floor(Math.round(seconds) / 60)} min ${Math.round(seconds) % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function fileName(path: string): string {
  return path.split(/[\\/]/).filter(Boolean).at(-1) ?? path;
}

export function physicalLength(micrometres: number): string {
  const [size, unit] =
    Math.abs(micrometres) >= 1e6 ? [1e6, 'm'] : Math.abs(micrometres) >= 1e4 ? [1e3, 'mm'] : [1, 'µm'];
  return `${significant(micrometres / size, 4)} ${unit}`;
}
