"""Writes what PyTorch makes of the shipped weights, for the engine's tests: python3 training/write_fixture.py."""
import json
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from cases import conditions_of
from network import Prior

ROOT = Path(__file__).parent.parent
WEIGHTS = ROOT / 'src-core' / 'model' / 'prior' / 'learnt-weights.json'
FIXTURE = ROOT / 'test' / 'core' / 'model' / 'pytorch-prior.json'
# Wider than the network sees, and not square, so that no swap of the axes can hide.
HEIGHT, WIDTH = 12, 13
BLUR_VARIANCE = 0.8
SHIFTS = [[0, 0], [0.45, 0.1], [0.2, -0.05]]


def load_prior() -> Prior:
    """The inverse of `describe` in train.py."""
    stored = json.loads(WEIGHTS.read_text())
    prior = Prior().double()

    def fill(rows: list[list[float]], *parts: Tensor) -> None:
        columns = torch.tensor(rows, dtype=torch.float64).split([part[0].numel() for part in parts], 1)
        for part, values in zip(parts, columns):
            part.copy_(values.reshape(part.shape))

    fill(stored['filters'], prior.raw_filters)
    fill(stored['probes'], prior.raw_probes)
    fill(stored['conditions'], prior.told.weight)
    for rows, layer in zip(stored['hidden'], prior.hidden):
        fill(rows, layer.weight, layer.bias)
    fill(stored['last'], prior.last.weight, prior.direct.weight, prior.last.bias)
    return prior


def draw_image() -> Tensor:
    """In units of the noise: a faint grain, a weak edge, and a patch so bright that the network changes its units."""
    image = np.random.default_rng(1).normal(size=(HEIGHT, WIDTH))
    image[:, 8:] += 6
    image[2:5, 3:5] += 400
    return torch.from_numpy(image.round(1))


def main() -> None:
    image = draw_image()
    conditions = torch.tensor([conditions_of(BLUR_VARIANCE, np.array(SHIFTS), 2)], dtype=torch.float64)
    with torch.no_grad():
        prior = load_prior()
        weights = prior.weigh(image[None], conditions)
        penalty = (weights * prior.responses(image[None]) ** 2).sum()
    fixture = {
        'width': WIDTH,
        'height': HEIGHT,
        'blurVariance': BLUR_VARIANCE,
        'shifts': SHIFTS,
        'image': image.flatten().tolist(),
        'logWeights': [round(value, 3) for value in weights.log().flatten().tolist()],
        'penalty': round(float(penalty), 3),
    }
    FIXTURE.write_text(json.dumps(fixture) + '\n')


if __name__ == '__main__':
    main()
