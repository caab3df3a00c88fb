#!/usr/bin/python3
"""The textbook method: Mehrotra's predictor and corrector on the dense normal equations, by dsyrk and dpotrf.

It minimises Σ w φ(e) subject to z = e − share(A x) ≥ 0 and 0 ≤ x ≤ U. Each e follows its multiplier through
w φ′(e) = t, which keeps it below 1 whatever the step. It prints a JSON line per iteration.
"""
import itertools
import json
import sys
from typing import Callable

import numpy as np
import scipy
import scipy.sparse as sp
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf, dpotrs

import openblas
from harness import Products, Recorder, announce, command_line, uniform_start
from problem import Problem, Vector, load, phi, phi_curvature, phi_slope

FIRST_PRODUCT = 1000.0  # of each slack and its multiplier, in mean weights
TO_BOUNDARY = 0.99
BLOCK_ROWS = 2048
MOST_ITERATIONS = 300


def bisect(above: Callable[[Vector], Vector], size: int, high: float) -> Vector:
    """The roots in [0, high] of rising functions, from below."""
    low = np.zeros(size)
    for _ in range(50):
        high /= 2
        low += high * (above(low + high) <= 0)
    return low


def longest_step(values: Vector, changes: Vector) -> float:
    """The step at which the first of the positive values reaches zero."""
    return 1 / max(float(np.max(-changes / values)), 1e-300)


class Method:
    """Slacks and multipliers are stacked in the order: lower bounds, upper bounds, ramps."""

    def __init__(self, problem: Problem, products: Products) -> None:
        self.problem, self.products = problem, products
        self.n = n = problem.matrix.shape[1]
        self.reached = np.flatnonzero(np.diff(problem.matrix.indptr))
        self.normal = np.zeros((n, n), order="F")
        x = uniform_start(problem, products)
        self.dose = products.mul(x)
        shares, mu = problem.shares(self.dose), FIRST_PRODUCT * problem.weight.mean()
        e = bisect(lambda e: problem.weight * phi_slope(e) * (e - shares) - mu, len(shares), 0.9)
        self.slack = np.concatenate([x, problem.bound - x, mu / (problem.weight * phi_slope(e))])
        self.multiplier, self.e = mu / self.slack, e

    def parts(self, stacked: Vector) -> list[Vector]:
        return np.split(stacked, [self.n, 2 * self.n])

    def pull(self, per_ramp: Vector) -> Vector:
        return self.products.mul_transposed(self.problem.per_voxel(self.problem.slope * per_ramp))

    def factor(self, d: Vector, diagonal: Vector) -> None:
        """Form Aᵀ diag(d) A + diag(diagonal) and overwrite it with its Cholesky factor."""
        for lift in (0, 1e-13, 1e-10, 1e-7):  # against rounding, late in the run
            for first in range(0, len(self.reached), BLOCK_ROWS):
                rows = self.reached[first:first + BLOCK_ROWS]
                block: sp.csr_matrix = self.problem.matrix[rows]
                block.data *= np.repeat(np.sqrt(d[rows]), np.diff(block.indptr))
                self.normal = dsyrk(1.0, block.toarray().T, float(first > 0), self.normal, lower=1, overwrite_c=1)
            np.fill_diagonal(self.normal, (self.normal.diagonal() + diagonal) * (1 + lift))
            self.normal, failed_at = dpotrf(self.normal, lower=1, clean=0, overwrite_a=1)
            if not failed_at:
                return
        sys.exit("the normal matrix is not positive definite")

    def step(self) -> None:
        p, slack, multiplier = self.problem, self.slack, self.multiplier
        (x, room, z), (at_zero, at_bound, t) = self.parts(slack), self.parts(multiplier)
        stiffness = 1 / (1 / (p.weight * phi_curvature(self.e)) + z / t)
        residual = self.e - p.shares(self.dose) - z
        self.factor(p.per_voxel(p.slope**2 * stiffness), at_zero / x + at_bound / room)

        def direction(products_change: Vector) -> tuple[Vector, Vector]:
            for_x, for_room, for_z = self.parts(products_change)
            free_dt = stiffness * (for_z / t - residual)
            rhs = at_zero - at_bound + for_x / x - for_room / room - self.pull(t + free_dt)
            dx, _ = dpotrs(self.normal, rhs, lower=1)
            dt = free_dt + stiffness * p.slope * self.products.mul(dx)[p.row]
            d_slack = np.concatenate([dx, -dx, (for_z - z * dt) / t])
            return d_slack, (products_change - multiplier * d_slack) / slack

        def lengths(d_slack: Vector, d_multiplier: Vector, share: float) -> tuple[float, float]:
            return min(1, share * longest_step(slack, d_slack)), min(1, share * longest_step(multiplier, d_multiplier))

        products = slack * multiplier
        d_slack, d_multiplier = direction(-products)
        primal, dual = lengths(d_slack, d_multiplier, 1)
        centring = ((slack + primal * d_slack) @ (multiplier + dual * d_multiplier) / products.sum()) ** 3
        d_slack, d_multiplier = direction(centring * products.mean() - products - d_slack * d_multiplier)
        primal, dual = lengths(d_slack, d_multiplier, TO_BOUNDARY)
        self.slack, self.multiplier = slack + primal * d_slack, multiplier + dual * d_multiplier
        t = self.parts(self.multiplier)[2]
        self.e = bisect(lambda e: p.weight * phi_slope(e) - t, len(t), 1.0)
        self.dose = self.products.mul(self.fluence())

    def fluence(self) -> Vector:
        return np.minimum(self.slack[:self.n], self.problem.bound)

    def lower_bound(self) -> float:
        """The Lagrangian dual at the ramps' multipliers."""
        p, t, e = self.problem, self.parts(self.multiplier)[2], self.e
        support = p.bound * np.minimum(self.pull(t), 0).sum() - t @ (p.slope * p.knee)
        return max(0.0, float(support - (t * e - p.weight * phi(e)).sum()))


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--tol", type=float, default=1e-6, help="stop once this relative gap is proven")
    parser.add_argument("--iterations", type=int, default=MOST_ITERATIONS, help="stop after so many, to time a few")
    arguments = parser.parse_args()
    openblas.restart_with(arguments.threads)
    announce(f"SciPy {scipy.__version__}")
    problem = load(arguments.case, arguments.protocol)
    if problem.endless.any():
        parser.error("the textbook method knows only ramps with an outer corner; use lbfgsb or ipopt")
    method, recorder, bound = Method(problem, Products(problem.matrix, arguments.threads)), Recorder(arguments), 0.0
    for iteration in itertools.count(1):
        began = recorder.seconds()
        method.step()
        recorder.offer(method.fluence(), problem.surprise(method.dose))
        recorder.save()
        bound, best = max(bound, method.lower_bound()), recorder.best
        gap = (best - bound) / (1 + best) if best < np.inf else None
        now = recorder.seconds()
        line = {"iteration": iteration, "process_seconds": now, "step_seconds": now - began, "relative_gap": gap}
        print(json.dumps(line), flush=True)
        if gap is not None and gap <= arguments.tol or iteration >= arguments.iterations or now >= arguments.cap:
            break


if __name__ == "__main__":
    main()
