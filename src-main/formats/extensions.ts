import { extname } from 'node:path';

export const RAW_EXTENSIONS: readonly string[] = [
  ...['dng', 'cr2', 'cr3', 'crw', 'nef', 'nrw', 'arw', 'sr2', 'srf', 'raf', 'orf', 'rw2', 'rwl', 'pef', 'srw'],
  ...['3fr', 'fff', 'iiq', 'mos', 'mef', 'mrw', 'erf', 'dcr', 'kdc'],
];

/** Of bare streams and recorders' exports, which may start with anything. */
export const STREAM_EXTENSIONS: readonly string[] = [
  ...['h264', '264', 'avc', 'h265', '265', 'hevc', 'h263', 'mjpeg', 'mjpg', 'm1v', 'm2v', 'vc1', 'obu', 'dv'],
  ...['dav', 'ifv', 'mxg', 'gxf', 'mxf'],
];

/** To tell a damaged frame from clutter. A file's reader is chosen by its content. */
export const READABLE_EXTENSIONS: readonly string[] = [
  ...['png', 'apng', 'jpg', 'jpeg', 'jpe', 'jfif', 'webp', 'avif', 'gif', 'bmp', 'dib', 'heic', 'heif', 'hif'],
  ...['tif', 'tiff', 'btf', 'tf8', 'fits', 'fit', 'fts', 'ser', 'mp4', 'm4v', 'mov', 'avi', 'mkv', 'webm'],
  ...['stk', 'fz', 'xisf', 'pgm', 'ppm', 'pnm', 'mts', 'm2ts', 'mpg', 'mpeg', 'wmv', 'asf'],
  ...['jp2', 'j2k', 'j2c', 'jpx', 'jpf'],
  ...['flv', 'f4v', '3gp', 'vob', 'ogv', 'ivf', 'y4m', 'rmvb', 'wtv'],
  ...STREAM_EXTENSIONS,
  ...RAW_EXTENSIONS,
];

/** As in these lists: in lower case, without its dot. */
export function extensionOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}
