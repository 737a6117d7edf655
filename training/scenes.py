"""The only pictures that the prior ever sees: heaps of overlapping shapes, drawn at random."""
from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Image = NDArray[np.float32]

SIDE = 144
# Shapes are drawn this many times finer than the scene, so that their edges fall between its pixels.
FINENESS = 3
LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHKMRSW0123456789    '


def log_uniform(random: Generator, least: float, most: float) -> float:
    return float(np.exp(random.uniform(np.log(least), np.log(most))))


def soften(image: Image, sigma: float) -> Image:
    """A Gaussian blur that keeps its variance even when it is narrower than a pixel."""
    if sigma > 0.7:
        return np.asarray(cv2.GaussianBlur(image, (0, 0), sigma))
    side = sigma ** 2 / 4
    half = [side, 1 - 2 * side, side]
    taps = np.convolve(half, half).astype(np.float32)
    return np.asarray(cv2.sepFilter2D(image, -1, taps, taps))


def roughness(random: Generator, shape: tuple[int, ...]) -> Image:
    """Noise of deviation 1 with a power-law spectrum, often stretched in one direction."""
    size = [cv2.getOptimalDFTSize(length) for length in shape]
    down, across = np.fft.fftfreq(size[0], 1)[:, None], np.fft.rfftfreq(size[1], 1)[None]
    angle = random.uniform(0, np.pi)
    stretch = log_uniform(random, 1, 12) if random.random() < 0.5 else 1
    along, beside = across * np.cos(angle) + down * np.sin(angle), down * np.cos(angle) - across * np.sin(angle)
    power = ((stretch * along) ** 2 + beside ** 2 + log_uniform(random, 0.005, 0.08) ** 2) ** -random.uniform(0.4, 1)
    field = np.fft.irfft2(np.fft.rfft2(random.standard_normal(size)) * power, size)[:shape[0], :shape[1]]
    return np.asarray((field - field.mean()) / (field.std() + 1e-9), np.float32)


def surface(random: Generator, shape: tuple[int, ...], textured: float) -> Image:
    """A tone with shading, and perhaps grain, mottling, stripes or a lattice."""
    down, across = np.indices(shape, np.float32) / max(shape) - 0.5
    tone = random.uniform(0.05, 0.95) + random.normal(0, 0.12) * across + random.normal(0, 0.12) * down
    if random.random() < textured:
        grain = roughness(random, shape)
        if random.random() < 0.35:
            grain = np.tanh(log_uniform(random, 1, 8) * (grain - random.normal(0, 0.8)))
        tone = tone + log_uniform(random, 0.005, 0.2) * grain
    if random.random() < 0.25 * textured:
        angle = random.choice([0, np.pi / 2]) + random.normal(0, random.choice([0.05, 1]))
        for turn in (0, np.pi / 2)[:random.integers(1, 3)]:
            place = across * np.cos(angle + turn) + down * np.sin(angle + turn) + random.normal(0, 0.2) * across * down
            wave = np.sin(2 * np.pi * place * max(shape) / (FINENESS * log_uniform(random, 2.5, 20)))
            tone = tone + log_uniform(random, 0.02, 0.25) * np.tanh(3 * (wave - random.uniform(0, 0.9)))
    return np.asarray(tone, np.float32)


def draw_blob(random: Generator, mask: NDArray[np.uint8]) -> None:
    corners = int(random.choice([3, 4, 4, 6, 48, 48]))
    angles = 2 * np.pi * (np.arange(corners) + 0.5) / corners
    ripples = sum(random.normal(0, 1 / wave) * np.sin(wave * angles + random.uniform(0, 7)) for wave in range(2, 14))
    outline = np.exp(1j * angles + (random.uniform(0, 0.4) * ripples if corners > 4 else 0))
    turn = random.choice([0, np.pi / 2]) + random.normal(0, random.choice([0.04, 2]))
    outline = (outline.real + 1j * log_uniform(random, 0.1, 1) * outline.imag) * np.exp(1j * turn)
    points = len(mask) / 2 * (1 + 1j + 0.9 * outline / np.abs(outline).max())
    cv2.fillPoly(mask, [np.rint(16 * np.stack([points.real, points.imag], 1)).astype(np.int32)], 255, cv2.LINE_AA, 4)


def draw_strands(random: Generator, mask: NDArray[np.uint8]) -> None:
    heading, spread, curl = random.uniform(0, 7), log_uniform(random, 0.05, 3), log_uniform(random, 0.003, 0.4)
    for _ in range(int(log_uniform(random, 1, 20))):
        steps = np.exp(1j * (heading + random.normal(0, spread) + np.cumsum(random.normal(0, curl, 16))))
        points = len(mask) * (np.cumsum(steps) / 20 - steps.sum() / 40 + complex(*random.uniform(0.25, 0.75, 2)))
        line = np.rint(16 * np.stack([points.real, points.imag], 1)).astype(np.int32)
        cv2.polylines(mask, [line], False, 255, int(log_uniform(random, 1, 7)), cv2.LINE_AA, 4)


def draw_dots(random: Generator, mask: NDArray[np.uint8]) -> None:
    for x, y in random.integers(0, len(mask), (int(log_uniform(random, 2, 60)), 2)):
        cv2.circle(mask, (int(x), int(y)), int(log_uniform(random, 1, 8)), int(random.uniform(60, 255)), -1)


def draw_print(random: Generator, mask: NDArray[np.uint8]) -> None:
    height = FINENESS * log_uniform(random, 6, 22)
    font, weight = int(random.choice([0, 2, 3, 4])), max(1, int(height * random.uniform(0.05, 0.14)))
    for base in np.arange(height, len(mask), height * random.uniform(1.3, 1.9)):
        words = ''.join(random.choice(list(LETTERS), 40))
        cv2.putText(mask, words, (0, int(base)), font, height / 24, 255, weight, cv2.LINE_AA)
    turn = cv2.getRotationMatrix2D((len(mask) / 2, len(mask) / 2), random.normal(0, random.choice([1, 20])), 1)
    mask[:] = cv2.warpAffine(mask, turn, mask.shape)


SHAPES: list[Callable[[Generator, NDArray[np.uint8]], None]] = [draw_blob, draw_strands, draw_dots, draw_print]


def heap_shapes(random: Generator) -> Image:
    side = FINENESS * SIDE
    textured = random.uniform(0.1, 1)
    canvas = surface(random, (side, side), textured)
    shares = random.dirichlet([4, 0.6, 0.3, 0.25])
    count = int(log_uniform(random, 6, 150))
    out_of_focus = random.integers(count) if random.random() < 0.4 else -1
    for index in range(count):
        kind = random.choice(len(SHAPES), p=shares)
        size = int(side * log_uniform(random, 0.04 if kind == 0 else 0.2, 1.2 - 0.9 * (index / count) ** 0.3))
        mask = np.zeros((size, size), np.uint8)
        SHAPES[kind](random, mask)
        cover = mask.astype(np.float32) / 255
        if random.random() < 0.2:
            cover = soften(cover, log_uniform(random, 1, 1 + size / 20))
        left, top = random.integers(-size // 2, side - size // 2, 2)
        under = canvas[max(0, top):top + size, max(0, left):left + size]
        cover = cover[max(0, -top):, max(0, -left):][:under.shape[0], :under.shape[1]]
        opacity = 1 if random.random() < 0.7 else random.uniform(0.05, 0.6)
        under += opacity * cover * (surface(random, under.shape, textured if kind == 0 else 0) - under)
        if index == out_of_focus:
            canvas = soften(canvas, FINENESS * log_uniform(random, 0.5, 4))
    return canvas


def print_page(random: Generator) -> Image:
    """Letters, lines or dots alone, on plain ground."""
    mask = np.zeros((FINENESS * SIDE,) * 2, np.uint8)
    for kind in random.choice([1, 2, 3, 3, 3, 3], random.choice([1, 1, 2])):
        SHAPES[kind](random, mask)
    paper, ink = random.permutation([random.uniform(0.6, 0.95), random.uniform(0.03, 0.35)])
    return np.asarray(paper + (ink - paper) * mask.astype(np.float32) / 255, np.float32)


def draw_scene(random: Generator) -> Image:
    """The shapes as a good camera would keep them: sharp or soft, perhaps sharpened, and with a little grain."""
    drawn = print_page(random) if random.random() < 0.1 else heap_shapes(random)
    fine = soften(drawn, FINENESS * random.uniform(0.05, 0.45))
    gamma = random.choice([1, 1, 2.2])
    scene = cv2.resize(np.clip(fine, 0.01, None) ** gamma, (SIDE, SIDE), interpolation=cv2.INTER_AREA) ** (1 / gamma)
    look = random.random()
    if look < 0.45:
        scene = scene + random.uniform(0, 1.2) * (scene - soften(scene, random.uniform(0.6, 1.2)))
    elif look < 0.75:
        scene = soften(scene, log_uniform(random, 0.3, 2.5))
    grain = soften(random.standard_normal(scene.shape, np.float32), random.uniform(0.01, 0.6))
    return np.asarray(scene + log_uniform(random, 0.0015, 0.015) * grain, np.float32)
