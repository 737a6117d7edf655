/** Python that writes the plainest files of two makers that LibRaw reads. `stored` is the sensor's counts. */
export const WRITE_MAKERS = `
import struct
def panasonic(name, stored, model='DMC-FZ50'):
    height, width = stored.shape
    tags = [(1, 7, 4, 0x30303230), (2, 3, 1, width), (3, 3, 1, height), (10, 3, 1, 12),
        (271, 2, 10, 128), (272, 2, len(model) + 1, 160), (273, 4, 1, 256)]
    head = b'IIU\\0' + struct.pack('<IH', 8, len(tags)) + b''.join(struct.pack('<HHII', *tag) for tag in tags)
    head = (head.ljust(128, b'\\0') + b'Panasonic').ljust(160, b'\\0') + model.encode()
    open(name, 'wb').write(head.ljust(256, b'\\0') + (stored.astype('<u2') << 4).tobytes())
def phase_one(name, stored, black):
    height, width = stored.shape
    tags = {0x108: width, 0x109: height, 0x10c: width, 0x10d: height, 0x10f: 512, 0x21d: black, 0x301: 256}
    head = b'IIIICwaR' + struct.pack('<IIII', 16, 0, len(tags), 0)
    head += b''.join(struct.pack('<IIII', tag, 4, 4, value) for tag, value in tags.items())
    open(name, 'wb').write((head.ljust(256, b'\\0') + b'P25').ljust(512, b'\\0') + stored.astype('<u2').tobytes())
`;
