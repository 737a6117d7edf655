"""Solves with Q = AᵀA + Σ fᵀ w f, for several right-hand sides of each case at once."""
import numpy as np
import torch
import torch.nn.functional as functional
from torch import Tensor

from cases import SIDE, Cases
from network import smooth, wrap

BINOMIAL = smooth(torch.eye(SIDE)[:, None], 1)[:, 0]


def spread(planes: Tensor, filters: Tensor) -> Tensor:
    """The adjoint of the filters."""
    return functional.conv2d(wrap(planes, 1), filters.flip(2, 3).transpose(0, 1))


def fold(weights: Tensor, filters: Tensor) -> Tensor:
    """Σ fᵀ w f as 25 planes, one for each offset from a pixel."""
    products = torch.zeros(5, 5, len(filters), 3, 3)
    for row, column in np.ndindex(3, 3):
        products[2 - row:5 - row, 2 - column:5 - column, :, 2 - row, 2 - column] = (
            filters[:, 0, row, column] * filters[:, 0].permute(1, 2, 0))
    return functional.conv2d(wrap(weights, 1), products.flatten(0, 1)).transpose(0, 1).contiguous()


class Precision:
    def __init__(self, cases: Cases, weights: Tensor, filters: Tensor) -> None:
        self.cases = cases
        self.stencil = fold(weights, filters)
        diagonal = self.stencil[12]
        self.coarse_gain = 1 / (cases.passed[:, 0, None, None] + BINOMIAL @ diagonal @ BINOMIAL / 5)
        self.fine_gain = 1 / (cases.passed[:, 1, None, None] / 3 + diagonal)

    def apply(self, images: Tensor) -> Tensor:
        product, wrapped = self.cases.apply_data(images).contiguous(), wrap(images, 2)
        for entry, (row, column) in enumerate(np.ndindex(5, 5)):
            product.addcmul_(self.stencil[entry], wrapped[..., row:row + SIDE, column:column + SIDE])
        return product

    def precondition(self, residual: Tensor) -> Tensor:
        coarse = BINOMIAL @ residual @ BINOMIAL
        fine = self.fine_gain * (residual - coarse)
        return fine + BINOMIAL @ (self.coarse_gain * coarse - fine) @ BINOMIAL

    def solve(self, targets: Tensor, start: Tensor, steps: int) -> Tensor:
        """Preconditioned conjugate gradients."""
        def dot(first: Tensor, second: Tensor) -> Tensor:
            return (first * second).sum((-1, -2), keepdim=True) + 1e-20

        solution, residual = start.clone(), targets - self.apply(start)
        direction, energy = torch.zeros_like(start), torch.ones(1)
        for _ in range(steps):
            descent = self.precondition(residual)
            before, energy = energy, dot(residual, descent)
            direction = descent.addcmul_(energy / before, direction)
            product = self.apply(direction)
            length = energy / dot(direction, product)
            solution.addcmul_(length, direction)
            residual.addcmul_(-length, product)
        return solution
