/** The TIFF tags that are read or written. */
export const Tag = {
  newSubfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  software: 305,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  zeissInfo: 34412,
  colourProfile: 34675,
  gdalNoData: 42113,
  dngVersion: 50706,
} as const;

export const Photometric = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3, mosaic: 32803, raw: 34892 } as const;

export const SampleFormat = { unsigned: 1, signed: 2, float: 3 } as const;
