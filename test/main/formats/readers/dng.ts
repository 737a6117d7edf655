/** Python that writes a DNG, as a camera whose colours are unlike sRGB's would. */
export const WRITE_DNG = `
from tifffile import imwrite
X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG'
BALANCE = np.array([2, 1, 1.6])
TO_SRGB = np.array([[1.6, -.5, -.1], [-.2, 1.5, -.3], [0, -.5, 1.5]])
TO_CAMERA = np.linalg.inv(TO_SRGB) / BALANCE[:, None]
FROM_XYZ = np.array([[3.2406, -1.5372, -.4986], [-.9689, 1.8758, .0415], [.0557, -.2040, 1.0570]])
def ratios(values):
    return [part for value in np.ravel(values) for part in (int(round(value * 10000)), 10000)]
def dng(name, light, mosaic=None, black=(256,), white=4095, turn=1, balance=BALANCE, tags=(), corner=(0, 0)):
    """light is each pixel's share of saturation: in the camera's three colours, or in its own.
    The patterns count from corner."""
    side = int(len(black) ** .5)
    rows, columns = np.mgrid[:light.shape[0], :light.shape[1]]
    y, x = rows - corner[0], columns - corner[1]
    level = np.reshape(black, (side, side))[y % side, x % side]
    tags = [*tags, (50706, 'B', 4, (1, 4, 0, 0)), (271, 's', 0, 'Maker'), (272, 's', 0, 'Box'), (274, 'H', 1, turn),
        (306, 's', 0, '2021:03:04 05:06:07'), (50713, 'H', 2, (side, side)), (50778, 'H', 1, 21),
        (50721, '2i', 9, ratios(TO_CAMERA @ FROM_XYZ)), (50728, '2I', 3, ratios(1 / np.array(balance)))]
    if mosaic:
        period, colours = int(len(mosaic) ** .5), ['RGB'.index(letter) for letter in mosaic]
        if light.ndim == 3:
            light = light[rows, columns, np.reshape(colours, (period, period))[y % period, x % period]]
        tags += [(33421, 'H', 2, (period, period)), (33422, 'B', len(mosaic), colours)]
    else:
        level, black = level[..., None], black * 3
    tags += [(50714, 'H', len(black), black), (50717, 'H', 1, white)]
    stored = np.round(level + light * (white - max(black))).clip(0, white).astype('u2')
    imwrite(name, stored, photometric='minisblack' if mosaic else 'rgb', metadata=None, extratags=tags)
    with open(name, 'r+b') as file:
        at = file.read().index(bytes([6, 1, 3, 0, 1, 0, 0, 0]))
        file.seek(at + 8)
        file.write((32803 if mosaic else 34892).to_bytes(2, 'little'))
`;
