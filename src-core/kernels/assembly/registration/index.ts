export { compareBlock, warp } from './blocks';
export { addDetail, bin, despeckle, smooth } from './filters';
export { luminanceOfBytes, luminanceOfFloats, luminanceOfShorts, luminanceOfWords, markMissing } from './luminance';
