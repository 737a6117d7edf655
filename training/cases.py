"""Stacks of shifted frames of a periodic scene. Each is held as its normal equations, in the Fourier basis."""
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor

from scenes import Image, log_uniform

SIDE = 48
FREQUENCIES = 2 * np.pi * np.fft.fftfreq(SIDE, 1)
ACROSS, DOWN = FREQUENCIES[None, :], FREQUENCIES[:, None]


@dataclass
class Cases:
    """Images are in units of the noise that an output pixel's share of the frames has, so AᵀA passes a flat one."""
    scale: int
    truth: Tensor
    # AᵀA mixes only the frequencies that alias onto one another: a matrix for each such family.
    gram: Tensor
    # Aᵀy, and Aᵀz for other noise z.
    back_projection: Tensor
    back_noise: Tensor
    # What the network is told: see `conditions_of`.
    conditions: Tensor
    # The mean of |H|² over the coarse frequencies, and over the fine ones.
    passed: Tensor

    def apply_data(self, images: Tensor) -> Tensor:
        side = SIDE // self.scale
        spectra = torch.fft.fft2(images).view(*images.shape[:-2], self.scale, side, self.scale, side)
        mixed = torch.zeros_like(spectra)
        for row, column in np.ndindex(self.scale, self.scale):
            mixed.addcmul_(self.gram[row, column], spectra[..., row:row + 1, :, column:column + 1, :])
        return torch.fft.ifft2(mixed.view(images.shape)).real


def cut_periodic(random: Generator, scene: Image) -> NDArray[np.float64]:
    """A turned piece of the scene, less the smooth image that holds its jumps at the borders (Moisan, 2011)."""
    top, left = random.integers(0, len(scene) - SIDE + 1, 2)
    piece = np.rot90(scene[top:top + SIDE, left:left + SIDE], random.integers(4))[::random.choice([-1, 1])]
    jumps = np.zeros((SIDE, SIDE))
    jumps[[0, -1]] += np.outer([1, -1], piece[-1] - piece[0])
    jumps[:, [0, -1]] += np.outer(piece[:, -1] - piece[:, 0], [1, -1])
    laplacian = 2 * np.cos(ACROSS) + 2 * np.cos(DOWN) - 4
    laplacian[0, 0] = np.inf
    return np.asarray(piece - piece.mean() - np.fft.ifft2(np.fft.fft2(jumps) / laplacian).real)


def draw_blur(random: Generator, scale: int) -> tuple[NDArray[np.float64], float]:
    """The transfer function of the optics and the sensor's pixel, and its variance in output pixels²."""
    sigma = scale * (random.uniform(0, 0.5) if random.random() < 0.7 else random.uniform(0.4, 1.1))
    kind = random.random()
    angle, ratio = random.uniform(0, np.pi), random.uniform(0.35, 1) if kind < 0.15 else 1
    along, beside = ACROSS * np.cos(angle) + DOWN * np.sin(angle), DOWN * np.cos(angle) - ACROSS * np.sin(angle)
    reach = sigma * np.hypot(along, ratio * beside)
    optics = np.exp(-reach ** 2 / 2)
    if kind > 0.88:
        chords = np.cos(np.pi * np.arange(1, 17) / 17)
        optics = np.cos(2 * reach[..., None] * chords) @ (1 - chords ** 2) / (1 - chords ** 2).sum()
    pixel = np.sinc(scale * FREQUENCIES / (2 * np.pi)) / np.sinc(FREQUENCIES / (2 * np.pi))
    return optics * np.outer(pixel, pixel), sigma ** 2 * (1 + ratio ** 2) / 2 + (scale ** 2 - 1) / 12


def draw_shifts(random: Generator) -> NDArray[np.float64]:
    """In frame pixels. Some cameras hardly move, or move along one line; and in places only one frame is trusted."""
    count = 1 if random.random() < 0.12 else int(log_uniform(random, 2, 40))
    spread = [log_uniform(random, 0.01, 0.3) if random.random() < 0.3 else 10 for _ in range(2)]
    if random.random() < 0.12:
        spread = [log_uniform(random, 0.005, 0.15)] * 2
    centre = random.random(2) if random.random() < 0.5 else np.zeros(2)
    return np.asarray(centre + spread * random.standard_normal((count, 2)))


def conditions_of(variance: float, shifts: NDArray[np.float64], scale: int) -> list[float]:
    """The blur's variance, and how far the frames' pixels coincide: across, down and along the diagonals."""
    across, down, falling, rising = [
        abs(np.exp(2j * np.pi * shifts @ wave).mean()) ** 2 * (scale > 1) for wave in ([1, 0], [0, 1], [1, 1], [1, -1])
    ]
    return [np.log(0.1 + variance), *[np.log(1.02 - each) / 2 for each in (across, down, (falling + rising) / 2)]]


def draw_case(random: Generator, scene: Image, scale: int) -> list[NDArray[np.generic]]:
    side = SIDE // scale
    (transfer, variance), shifts = draw_blur(random, scale), draw_shifts(random)
    noise = log_uniform(random, 0.003, 0.06) if random.random() < 0.85 else log_uniform(random, 0.0005, 0.4)
    truth = cut_periodic(random, scene) * np.sqrt(len(shifts)) / (scale * noise)
    centres = scale * shifts + (scale - 1) / 2
    turns = np.exp(1j * centres[:, 0, None, None] * ACROSS) * np.exp(1j * centres[:, 1, None, None] * DOWN)
    rows = (transfer * turns / np.sqrt(len(shifts))).reshape(-1, scale, side, scale, side)
    families = rows.transpose(2, 4, 0, 1, 3).reshape(side, side, -1, scale ** 2)
    gram = (families.conj().swapaxes(2, 3) @ families).reshape(side, side, *[scale] * 4).transpose(4, 5, 2, 0, 3, 1)
    white = random.standard_normal((2, len(shifts), 1, side, 1, side, 2)).view(complex)[..., 0]
    noises = SIDE * np.fft.ifft2((rows.conj() * white).sum(1).reshape(2, SIDE, SIDE)).real
    coarse = (np.cos(ACROSS / 2) * np.cos(DOWN / 2)) ** 2
    passed = [np.average(transfer ** 2, weights=band ** 2) for band in (coarse, 1 - coarse)]
    return [truth, gram, noises, np.array(conditions_of(variance, shifts, scale)), np.array(passed)]


def draw_cases(random: Generator, scenes: list[Image], scale: int) -> Cases:
    drawn = [draw_case(random, scene, scale) for scene in scenes]
    truth, gram, noises, conditions, passed = [torch.from_numpy(np.stack(part)) for part in zip(*drawn)]
    gram = gram.to(torch.complex64).movedim(0, 2).contiguous()
    truth, noises = truth.float(), noises.float()
    cases = Cases(scale, truth, gram, noises[:, 0], noises[:, 1], conditions.float(), passed.float())
    cases.back_projection = cases.apply_data(truth) + noises[:, 0]
    return cases
