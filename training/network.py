"""The prior's eight filters, and the network that weighs them. `src-core/model/prior` runs the same arithmetic."""
import torch
import torch.nn.functional as functional
from torch import Tensor, nn

FILTERS = 8
CONDITIONS = 4
WIDTH = 16
# How far apart the taps of each hidden layer are.
GAPS = (1, 2)
LOG_WEIGHT_RANGE = (-11.0, 3.0)
# Where the picture's slopes pass this many times the noise, the network works in units of the slopes instead.
GREATEST_SLOPE = 100.0


def wrap(images: Tensor, reach: int) -> Tensor:
    rows = torch.cat([images[..., -reach:, :], images, images[..., :reach, :]], -2)
    return torch.cat([rows[..., -reach:], rows, rows[..., :reach]], -1)


def smooth(images: Tensor, gap: int) -> Tensor:
    for axis in (-1, -2):
        images = (2 * images + images.roll(gap, axis) + images.roll(-gap, axis)) / 4
    return images


def first_filters() -> Tensor:
    """First and second differences, in four directions."""
    filters = torch.zeros(FILTERS, 1, 3, 3)
    for index, (row, column) in enumerate([(1, 2), (2, 1), (2, 2), (2, 0)]):
        filters[[index, index + 4], 0, row, column] = 1
        filters[index + 4, 0, 2 - row, 2 - column] = 1
        filters[index, 0, 1, 1], filters[index + 4, 0, 1, 1] = -1, -2
    return filters / filters.flatten(1).norm(dim=1).view(-1, 1, 1, 1)


def without_mean(filters: Tensor) -> Tensor:
    return filters - filters.mean((2, 3), keepdim=True)


class Prior(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.raw_filters = nn.Parameter(first_filters())
        probes = 0.03 * torch.randn(WIDTH, 1, 5, 5)
        probes[:FILTERS, :, 1:4, 1:4] = first_filters()
        probes[FILTERS:, :, 1:4, 1:4] += 0.2 * torch.randn(WIDTH - FILTERS, 1, 3, 3)
        self.raw_probes = nn.Parameter(probes)
        self.told = nn.Linear(CONDITIONS, WIDTH, bias=False)
        self.hidden = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 3, dilation=gap) for gap in GAPS)
        self.last = nn.Linear(WIDTH, FILTERS)
        self.direct = nn.Linear(WIDTH, FILTERS, bias=False)
        with torch.no_grad():
            # It starts as a prior that gives way wherever a filter finds detail.
            self.last.weight *= 0.1
            self.last.bias.fill_(0.15)
            self.direct.weight.copy_(-0.08 * torch.eye(FILTERS, WIDTH) - 0.12 / WIDTH)

    def filters(self) -> Tensor:
        filters = without_mean(self.raw_filters)
        return filters / filters.flatten(1).norm(dim=1).view(-1, 1, 1, 1)

    def responses(self, images: Tensor) -> Tensor:
        return functional.conv2d(wrap(images[:, None], 1), self.filters())

    def weigh(self, mean: Tensor, conditions: Tensor) -> Tensor:
        """The weight of each filter at each pixel."""
        slopes = (mean.roll(-1, -1) - mean) ** 2 + (mean.roll(-1, -2) - mean) ** 2
        precision = 1 / (1 + smooth(smooth(slopes, 1), 2)[:, None] / GREATEST_SLOPE ** 2)
        found = functional.conv2d(wrap(mean[:, None], 2), without_mean(self.raw_probes))
        features = torch.log(1 + 4 * precision * found * found) / 2
        state = features
        for index, (layer, gap) in enumerate(zip(self.hidden, GAPS)):
            change = functional.conv2d(wrap(state, gap), layer.weight, layer.bias, dilation=gap)
            state = state + torch.relu(change) if index else torch.relu(change + self.told(conditions)[..., None, None])
        raw = (self.last.weight @ state.flatten(2) + self.direct.weight @ features.flatten(2)) + self.last.bias[:, None]
        least, most = LOG_WEIGHT_RANGE
        logs = (most + least) / 2 + (most - least) / 2 * raw / torch.sqrt(1 + raw * raw)
        return precision * torch.exp(logs).view(-1, FILTERS, *mean.shape[1:])
