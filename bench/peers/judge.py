#!/usr/bin/python3
"""Judge plans from the files alone. For each file, print a JSON line: a list of [seconds, surprise].

A file is a peer's saved plans (.f64), or a fluence as text, whose seconds are 0.
"""
import argparse
import json
from pathlib import Path
from typing import Iterator

import numpy as np

from problem import Problem, Vector, load


def plans_in(path: Path, beamlets: int) -> Iterator[tuple[float, Vector]]:
    if path.suffix != ".f64":
        yield 0.0, np.loadtxt(path, ndmin=1)
        return
    with path.open("rb") as file:
        # A peer that was ended at its cap may have left part of a row.
        while len(row := np.fromfile(file, count=beamlets + 1)) == beamlets + 1:
            yield float(row[0]), row[1:]


def surprise(problem: Problem, x: Vector) -> float | None:
    """None for a fluence outside its bounds, or a dose outside its goal's support."""
    if not 0 <= x.min() <= x.max() <= problem.bound:
        return None
    value = problem.surprise(problem.matrix @ x)
    return value if value < np.inf else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("protocol", type=Path)
    parser.add_argument("plans", type=Path, nargs="+")
    arguments = parser.parse_args()
    problem = load(arguments.case, arguments.protocol)
    for path in arguments.plans:
        print(json.dumps([[seconds, surprise(problem, x)] for seconds, x in plans_in(path, problem.matrix.shape[1])]))


if __name__ == "__main__":
    main()
