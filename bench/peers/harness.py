"""What the Python peers share: their command line, threaded products, the start, and saving plans."""
import argparse
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import minimize_scalar

import openblas
from problem import Problem, Vector


def cores() -> int:
    return len(os.sched_getaffinity(0))


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("case", type=Path)
    parser.add_argument("protocol", type=Path, help="a TOML file")
    parser.add_argument("--plans", type=Path, default=os.devnull, help="save the plans in this file")
    parser.add_argument("--threads", type=int, default=cores())
    parser.add_argument("--cap", type=float, default=np.inf, help="stop after this many seconds")
    parser.add_argument("--enough", type=float, default=-np.inf, help="stop at a surprise this low")
    parser.add_argument("--began", type=float, default=time.monotonic(), help="the process's start, by CLOCK_MONOTONIC")
    return parser


def announce(software: str) -> None:
    """Say on standard output what runs, before a cap can cut the process short."""
    print(json.dumps({"software": f"{software}; {openblas.running()}"}), flush=True)


class Products:
    """A x and Aᵀy, with a block of rows per thread. SciPy releases the interpreter's lock for both."""

    # With fewer entries, handing a block to another thread costs more than it saves.
    LEAST_BLOCK = 250_000

    def __init__(self, matrix: sp.csr_matrix, threads: int) -> None:
        count = max(1, min(threads, matrix.nnz // self.LEAST_BLOCK))
        cuts = [0, *np.searchsorted(matrix.indptr, np.arange(1, count) * matrix.nnz // count), matrix.shape[0]]
        self.rows = [slice(a, b) for a, b in zip(cuts, cuts[1:])]
        self.blocks = [matrix[rows] for rows in self.rows] if count > 1 else [matrix]
        self.transposes = [block.T for block in self.blocks]
        self.pool = ThreadPoolExecutor(count)

    def each(self, matrices: list[sp.spmatrix], vectors: list[Vector]) -> list[Vector]:
        others = [self.pool.submit(a.dot, v) for a, v in zip(matrices[1:], vectors[1:])]
        return [matrices[0].dot(vectors[0]), *(other.result() for other in others)]

    def mul(self, x: Vector) -> Vector:
        return np.concatenate(self.each(self.blocks, [x] * len(self.blocks)))

    def mul_transposed(self, y: Vector) -> Vector:
        return np.add.reduce(self.each(self.transposes, [y[rows] for rows in self.rows]))


def uniform_start(problem: Problem, products: Products) -> Vector:
    """The uniform fluence whose doses lie nearest the plateaus, in least squares."""
    ones = np.ones(problem.matrix.shape[1])
    dose = products.mul(ones)

    def misfit(level: float) -> float:
        return float(problem.weight @ np.maximum(problem.shares(level * dose), 0) ** 2)

    return float(minimize_scalar(misfit, bounds=(0, problem.bound / 2), method="bounded").x) * ones


class Recorder:
    """Saves a peer's best plans as rows of float64: the seconds, then the fluence."""

    # Saving every plan would slow the peer, so times are resolved to this factor.
    SPACING = 1.01

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.file = arguments.plans.open("wb")
        self.began, self.cap, self.enough = arguments.began, arguments.cap, arguments.enough
        self.best = np.inf
        self.unsaved: Vector | None = None
        self.saved_at = 0.0

    def seconds(self) -> float:
        return time.monotonic() - self.began

    def offer(self, x: Vector, surprise: float) -> None:
        now = self.seconds()
        if surprise < self.best:
            self.best, self.unsaved = surprise, np.concatenate([[now], x])
        if now > self.SPACING * self.saved_at:
            self.save()

    def save(self) -> None:
        if self.unsaved is not None:
            self.file.write(self.unsaved.tobytes())
            self.file.flush()
            self.saved_at, self.unsaved = self.unsaved[0], None

    def finished(self) -> bool:
        return self.best <= self.enough or self.seconds() >= self.cap
