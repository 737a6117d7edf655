/** Python that saves the test pattern in the less usual forms. */
export const WRITE_CAPTURES = String.raw`
import base64, zlib
from astropy.io import fits
from tifffile import TiffFile, TiffWriter, imwrite
def save(name, data):
    open(name, 'wb').write(data)
def retag(name, page=0, **values):
    with TiffFile(name, mode='r+b') as file:
        for tag, value in values.items():
            file.pages[page].tags[tag].overwrite(value)
deep, height, width = (pattern() * 257).astype('u2'), *pattern().shape
plain = dict(photometric='minisblack', metadata=None)

imwrite('lzma.tif', deep, compression='lzma', rowsperstrip=9)
imwrite('truncated.tif', series(4).astype('u2'), photometric='minisblack', truncate=True)
imwrite('appended.tif', series(4).astype('u2'), description='ImageJ=1.53\nimages=2\nframes=2\n', **plain)
for name, depth in [('series.stk', 0), ('depths.stk', 1)]:
    imwrite(name, pattern().astype('u2'), extratags=[(33629, '2I', 4, (depth, 1) * 4)], **plain)
    open(name, 'ab').write(series(4)[1:].astype('<u2').tobytes())
channels = 'SI.hChannels.channelSave = [1;2]\n'
imwrite('scanimage.tif', series(8).astype('i2'), software=channels + 'SI.hStackManager.numSlices = 1', **plain)
imwrite('volumes.tif', series(8).astype('i2'), software=channels + 'SI.hStackManager.numSlices = 2\nSI.hFastZ.enable = true', **plain)
imwrite('dated.tif', deep, datetime='2021:03:04 05:06:07', extratags=[(271, 's', 0, 'Maker'), (272, 's', 0, 'Box')])

luma = pattern(3) @ [.299, .587, .114]
ycbcr = np.dstack([luma, 128 + (pattern(3)[..., 2] - luma) / 1.772, 128 + (pattern(3)[..., 0] - luma) / 1.402])
imwrite('ycbcr.tif', ycbcr.round().astype('u1'), photometric='ycbcr', subsampling=(1, 1))
y, x = np.mgrid[:12, :18]
blocks = np.dstack([60 + 3 * x + 9 * corner for corner in range(4)] + [100 + 2 * x, 150 - 2 * y]).astype('u1')
imwrite('halved.tif', blocks.reshape(12, 36, 3), photometric='ycbcr', subsampling=(1, 1), metadata=None)
retag('halved.tif', ImageLength=24, RowsPerStrip=24, YCbCrSubSampling=(2, 2))

y, x = np.mgrid[:height, :width]
with TiffWriter('masked.tif') as file:
    file.write(deep, metadata=None)
    file.write(x >= 5, subfiletype=4, photometric='mask', metadata=None)
imwrite('sparse.tif', deep, tile=(16, 16), compression='zlib', extratags=[(33550, 'd', 3, (10, 10, 0)), (34737, 's', 0, 'WGS 84|')])
with TiffFile('sparse.tif') as file:
    offsets, counts = ([0 if tile == 1 else value for tile, value in enumerate(values)] for values in (file.pages[0].dataoffsets, file.pages[0].databytecounts))
retag('sparse.tif', TileOffsets=offsets, TileByteCounts=counts)
imwrite('marked.tif', np.where(y < 3, -9999, 40 * pattern()).astype('i2'))
imwrite('odd-mark.tif', np.where(y < 3, -1234, pattern()).astype('f4'))
imwrite('real-value.tif', (pattern() - 9999).astype('i2'))

header = fits.Header({'OBJECT': 'M 31'})
fits.writeto('zipped.fits.gz', deep[::-1], header)
def pack(name, data, **options):
    fits.CompImageHDU(np.ascontiguousarray(data[..., ::-1, :]), fits.ImageHDU(data, header).header, **options).writeto(name + '.fz')
def tiles(*sides):
    return {'tile_shape': sides} if hasattr(fits.CompImageHDU, 'tile_shape') else {'tile_size': sides[::-1]}
pack('rice-8', pattern().astype('u1'))
pack('rice-16', deep, **tiles(10, 16))
pack('rice-32', (pattern() * -65537).astype('i4'))
pack('gzip-1', deep, compression_type='GZIP_1')
pack('gzip-2', deep, compression_type='GZIP_2')
pack('hcompress', deep, compression_type='HCOMPRESS_1')
pack('exact-floats', (pattern() / 4).astype('f4'), compression_type='GZIP_2', quantize_level=0)
pack('cube', series(4).astype('i2'), **tiles(3, 10, 16))
noisy = (pattern() + np.random.default_rng(1).normal(0, 3, deep.shape)).astype('f4')
noisy[5, 6], noisy[9] = 0, 7
for name, method in [('dither-1', 1), ('dither-2', 2), ('dither-none', -1)]:
    pack(name, noisy, quantize_method=method, dither_seed=9995)
    fits.writeto(name + '.fits', fits.getdata(name + '.fz'))

def pnm(kind, white):
    return f'P{kind}\n# a comment\n{width} {height}\n{white}\n'.encode()
save('deep.pgm', pnm(5, 65535) + (pattern() * 259).astype('>u2').tobytes())
save('colour.ppm', pnm(6, 255) + pattern(3).astype('u1').tobytes())
save('text.ppm', pnm(3, 1000) + ' '.join(map(str, 4 * pattern(3).ravel())).encode())
save('several.pgm', b''.join(pnm(5, 255) + frame.astype('u1').tobytes() for frame in series(4)))
save('mosaic.pgm', pnm(5, 255) + (x + y + np.choose(2 * (y % 2) + x % 2, [100, 30, 160, 100])).astype('u1').tobytes())

def xisf(name, planes, kind, data, more='', inside='', location=None):
    xml = f"""<xisf version="1.0"><Image geometry="{width}:{height}:{planes}" sampleFormat="{kind}" {more}
        colorSpace="{'RGB' if planes == 3 else 'Gray'}" location="{location or f'attachment:512:{len(data)}'}">{inside}</Image></xisf>""".encode()
    save(name + '.xisf', (b'XISF0100' + len(xml).to_bytes(8, 'little') + xml).ljust(512, bytes(1)) + data)
xisf('planar', 3, 'UInt16', (pattern(3) * 259).transpose(2, 0, 1).astype('<u2').tobytes())
xisf('big-endian', 3, 'Float32', (pattern(3) / 4).astype('>f4').tobytes(), 'pixelStorage="Normal" byteOrder="big"')
shuffled = (pattern() * 259).astype('<u2').view('u1').reshape(-1, 2).T.tobytes()
xisf('shuffled', 1, 'UInt16', zlib.compress(shuffled), f'compression="zlib+sh:{len(shuffled)}:2"',
    """<FITSKeyword name="OBJECT" value="'M 31 '" comment="a > b"/><ColorFilterArray pattern="GRBG" width="2" height="2"/>""")
small = pattern().astype('u1').tobytes()
xisf('lz4', 1, 'UInt8', bytes([0xf0, *[255] * ((len(small) - 15) // 255), (len(small) - 15) % 255]) + small, f'compression="lz4:{len(small)}"')
xisf('embedded', 1, 'UInt8', b'', inside=f'<Data encoding="base64">{base64.b64encode(small).decode()}</Data>', location='embedded')
`;
