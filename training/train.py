"""Trains the adaptive prior on generated scenes, and writes its weights: python3 training/train.py [OUT]."""
import argparse
import json
import math
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor

from cases import draw_cases
from network import GAPS, Prior, without_mean
from scenes import Image, draw_scene
from warm_up import WarmUp

WEIGHTS = Path(__file__).parent.parent / 'src-core' / 'model' / 'prior' / 'learnt-weights.json'
SCENES = 1200
BATCH = 8
BATCHES_IN_FLIGHT = 16
ROUNDS = 5
SCALES = [1, 2, 2, 2, 2, 2, 2, 3, 3, 4]
LEARNING_RATE = 4e-3
# What the intervals count for, beside the sharpness.
HONESTY = 1.3


def train(scenes: list[Image], steps: int) -> Prior:
    random = np.random.default_rng(1)
    torch.manual_seed(1)
    prior = Prior()
    shares = {'raw_filters': 0.25}
    groups = [{'params': [each], 'share': shares.get(name, 1)} for name, each in prior.named_parameters()]
    optimiser = torch.optim.Adam(groups, betas=(0.9, 0.99))

    def begin() -> WarmUp:
        chosen = [scenes[index] for index in random.integers(len(scenes), size=BATCH)]
        return WarmUp(random, draw_cases(random, chosen, int(random.choice(SCALES))))

    batches = [begin() for _ in range(BATCHES_IN_FLIGHT)]
    usual_slope = math.inf
    for step in range(steps):
        for group in optimiser.param_groups:
            group['lr'] = LEARNING_RATE * group['share'] * min((step + 1) / 100, 1, 1.5 * (1 - step / steps))
        index = random.integers(len(batches))
        optimiser.zero_grad()
        batches[index].advance(prior, HONESTY).backward()
        # A lone dot that the prior smoothed away has a huge slope.
        slope = float(torch.nn.utils.clip_grad_norm_(prior.parameters(), 2 * usual_slope))
        usual_slope = min(slope, 2 * usual_slope) * 0.02 + 0.98 * usual_slope if step else slope
        optimiser.step()
        if batches[index].rounds == ROUNDS:
            batches[index] = begin()
    return prior


def describe(prior: Prior) -> dict[str, object]:
    """Each layer as rows, one for each of its outputs, with any bias last."""
    def rows(*parts: Tensor) -> list[list[float]]:
        joined = torch.cat([part.reshape(len(part), -1) for part in parts], 1)
        return [[round(value, 4) for value in row] for row in joined.tolist()]

    return {
        'filters': rows(prior.filters()),
        'probes': rows(without_mean(prior.raw_probes)),
        'conditions': rows(prior.told.weight),
        'gaps': GAPS,
        'hidden': [rows(layer.weight, layer.bias) for layer in prior.hidden],
        'last': rows(prior.last.weight, prior.direct.weight, prior.last.bias),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('out', nargs='?', type=Path, default=WEIGHTS)
    parser.add_argument('--steps', type=int, default=12000)
    options = parser.parse_args()
    # The arrays are too small to share out, and one thread gives the same sums every time.
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    scenes = [draw_scene(np.random.default_rng([0, index])) for index in range(SCENES)]
    options.out.write_text(json.dumps(describe(train(scenes, options.steps)), separators=(',', ':')) + '\n')


if __name__ == '__main__':
    main()
