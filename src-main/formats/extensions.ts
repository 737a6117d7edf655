export const RAW_EXTENSIONS: readonly string[] = [
  ...['dng', 'cr2', 'cr3', 'crw', 'nef', 'nrw', 'arw', 'sr2', 'srf', 'raf', 'orf', 'rw2', 'rwl', 'pef', 'srw'],
  ...['3fr', 'fff', 'iiq', 'mos', 'mef', 'mrw', 'erf', 'dcr', 'kdc'],
];

/** To tell a damaged frame from clutter. A file's reader is chosen by its content. */
export const READABLE_EXTENSIONS: readonly string[] = [
  ...['png', 'apng', 'jpg', 'jpeg', 'jpe', 'jfif', 'webp', 'avif', 'gif', 'bmp', 'dib', 'heic', 'heif', 'hif'],
  ...['tif', 'tiff', 'btf', 'tf8', 'fits', 'fit', 'fts', 'ser', 'mp4', 'm4v', 'mov', 'avi', 'mkv', 'webm'],
  ...['stk', 'fz', 'xisf', 'pgm', 'ppm', 'pnm', 'mts', 'm2ts', 'mpg', 'mpeg', 'wmv', 'asf'],
  ...RAW_EXTENSIONS,
];
