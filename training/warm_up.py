"""A batch of cases on its way through the warm-up, so that the network learns from its own results."""
import torch
from numpy.random import Generator
from torch import Tensor

from cases import Cases
from network import FILTERS, Prior, first_filters
from solver import Precision, spread

STEPS = 10


class WarmUp:
    def __init__(self, random: Generator, cases: Cases) -> None:
        """Like a run, it opens with an even penalty on gradients, of roughly the right strength."""
        self.cases, self.rounds = cases, 0
        truth = cases.truth
        self.white = torch.randn(len(truth), FILTERS, *truth.shape[1:])
        roughness = (truth.diff(dim=1) ** 2).mean((1, 2)) + (truth.diff(dim=2) ** 2).mean((1, 2))
        weights = torch.zeros_like(self.white)
        misjudged = torch.from_numpy(random.lognormal(0.3, 1, len(truth))).float()
        weights[:, :2] = (2 * misjudged / roughness).clamp(1e-5, 20).view(-1, 1, 1, 1)
        self.mean, self.draw = cases.back_projection, torch.zeros_like(truth)
        self.solve(weights, first_filters(), int(random.integers(4, STEPS)))

    def solve(self, weights: Tensor, filters: Tensor, steps: int) -> Precision:
        precision = Precision(self.cases, weights, filters)
        perturbation = self.cases.back_noise + spread(weights.sqrt() * self.white, filters)[:, 0]
        targets = torch.stack([self.cases.back_projection, perturbation])
        self.mean, self.draw = precision.solve(targets, torch.stack([self.mean, self.draw]), steps)
        return precision

    def advance(self, prior: Prior, honesty: float) -> Tensor:
        """
        One round. It returns a number whose slope is that of ½ log(squared error) − honesty · log p(truth | frames)
        for each pixel. No solver is differentiated: with a = Q⁻¹ ∂loss/∂m, the first term's slope in a weight is
        −(f a)(f m), and the second's is ½ [(f t)² − (f m)² − (f e)²] for the truth t and a draw e.
        """
        weights = prior.weigh(self.mean, self.cases.conditions)
        with torch.no_grad():
            precision = self.solve(weights.detach(), prior.filters(), STEPS)
            error = self.mean - self.cases.truth
            slope = error / (error * error).mean((1, 2), keepdim=True)
            adjoint = precision.solve(slope, torch.zeros_like(slope), STEPS)
        self.rounds += 1
        truth, mean, draw, pulled = prior.responses(
            torch.cat([self.cases.truth, self.mean, self.draw, adjoint])).chunk(4)
        return (weights * (honesty / 2 * (truth * truth - mean * mean - draw * draw) - pulled * mean)).mean() * FILTERS
