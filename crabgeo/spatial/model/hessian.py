"""The Hessian in the random effects, factored a year at a time.

Years are tied only to their neighbours and to the lasting field. So the cost grows with the
number of years, not with its cube, and all the work is in products of dense matrices.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import lapack

from crabgeo.base.arrays import Floats
from crabgeo.spatial.model.fields import Prior


class YearCovariance(NamedTuple):
    """What is needed of the inverse Hessian for one year."""

    year: int  # counted from 0
    combined: Floats  # the covariance of (ω + ε, level)
    variance: Floats  # of each of the year's own effects
    with_next: Floats  # the covariance of each with itself a year later


@dataclass(frozen=True)
class Factor:
    """The years eliminated from first to last, and then the lasting field."""

    inverses: Floats  # each year's covariance, given the next year and the lasting field
    gains: Floats  # how far each year's effects then fall as the lasting field rises
    lasting_root: Floats  # R, where RRᵀ is the lasting field's covariance
    coupling: Floats
    log_determinant: float

    @classmethod
    def of(cls, prior: Prior, loadings: Floats, curvature: Floats) -> Self:
        """Factor it, given each site's loadings and each year's curvature at each site."""
        n_years, width = len(curvature), loadings.shape[1]
        inverses, gains = np.empty((n_years, width, width)), np.empty((n_years, width, width - 1))
        coupling, both_sides = prior.coupling[:, None], np.outer(prior.coupling, prior.coupling)
        lasting, log_determinant = np.diag(prior.diagonal[-1, :-1]), 0.0
        for year, weights in enumerate(curvature):
            towed = weights > 0
            weighted = loadings[towed] * np.sqrt(weights[towed, None])
            block = weighted.T @ weighted
            lasting += block[:-1, :-1]
            border = block[:, :-1].copy()
            block.flat[:: width + 1] += prior.diagonal[year]
            if year > 0:
                block -= both_sides * inverses[year - 1]
                border -= coupling * gains[year - 1]
            root, log_block = _inverse_root(block)
            np.matmul(root, root.T, out=inverses[year])
            np.matmul(inverses[year], border, out=gains[year])
            lasting -= border.T @ gains[year]
            log_determinant += log_block
        lasting_root, log_lasting = _inverse_root(lasting)
        return cls(inverses, gains, lasting_root, prior.coupling, log_determinant + log_lasting)

    def solve(self, right: Floats) -> Floats:
        """Multiply an array shaped as the effects by the inverse Hessian."""
        reduced = right[:-1].copy()
        for year in range(1, len(reduced)):
            reduced[year] -= self.coupling * (self.inverses[year - 1] @ reduced[year - 1])
        gains = self.gains.reshape(reduced.size, -1)
        lasting = self.lasting_root @ (
            (right[-1, :-1] - reduced.ravel() @ gains) @ self.lasting_root
        )
        solution = np.zeros_like(right)
        solution[:-1] = -(gains @ lasting).reshape(reduced.shape)
        for year in reversed(range(len(reduced))):
            later = self.coupling * solution[year + 1]  # still 0 after the last year
            solution[year] += self.inverses[year] @ (reduced[year] - later)
        solution[-1, :-1] = lasting
        return solution

    @cached_property
    def lasting_variance(self) -> Floats:
        """The variance of each value of the lasting field."""
        return row_products(self.lasting_root, self.lasting_root)

    def covariances(self) -> Iterator[YearCovariance]:
        """Give each year's covariances, from the last year back."""
        width = len(self.coupling)
        lasting = np.vstack([self.lasting_root, np.zeros(width - 1)])
        # A year's covariance is `given`, that with the lasting field held, plus shift × shiftᵀ.
        given, shift = np.zeros((width, width)), np.zeros((width, width - 1))
        for year in reversed(range(len(self.inverses))):
            back = self.inverses[year] * -self.coupling
            carried, later_shift = back @ given, shift
            given = self.inverses[year] + carried @ back.T
            shift = self.gains[year] @ self.lasting_root + back @ later_shift
            net = lasting - shift
            yield YearCovariance(
                year=year,
                combined=given + net @ net.T,
                variance=given.diagonal() + row_products(shift, shift),
                with_next=carried.diagonal() + row_products(shift, later_shift),
            )

    def deviations(self, draws: int, random: np.random.Generator) -> Iterator[tuple[int, Floats]]:
        """Draw whole paths of (ω + ε, level) about the mode. Give each year's, from the last."""
        width = len(self.coupling)
        lasting = random.standard_normal((draws, width - 1)) @ self.lasting_root.T
        own = np.zeros((draws, width))
        for year in reversed(range(len(self.inverses))):
            inverse = self.inverses[year]
            noise = random.standard_normal((draws, width)) @ np.linalg.cholesky(inverse).T
            own = noise - (own * self.coupling) @ inverse - lasting @ self.gains[year].T
            combined = own.copy()
            combined[:, :-1] += lasting
            yield year, combined


def row_products(left: Floats, right: Floats) -> Floats:
    """Give the diagonal of left × rightᵀ."""
    return np.asarray(np.einsum("ij,ij->i", left, right))


def _inverse_root(matrix: Floats) -> tuple[Floats, float]:
    """Give R, where RRᵀ is a symmetric matrix's inverse, and its ln determinant. It is used up."""
    lower, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    log_determinant = np.nan if failed else 2 * np.log(lower.diagonal()).sum()
    if not np.isfinite(log_determinant):
        raise np.linalg.LinAlgError("The Hessian is not positive definite.")
    inverse, _ = lapack.dtrtri(lower, lower=True, overwrite_c=True)
    return inverse.T, float(log_determinant)
