#!/usr/bin/python3
"""Print the optimum of a protocol of hard limits and mean weights, as SciPy's HiGHS finds it."""
import argparse
import sys
import tomllib
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

from problem import TROTS_MAX_FLUENCE, fold, readers_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("protocol", type=Path)
    arguments = parser.parse_args()
    goals, readers = tomllib.loads(arguments.protocol.read_text(encoding="utf-8")), readers_of(arguments.case)
    rows, limits, costs, constant = [], [], [], 0.0
    for goal in goals["structure"]:
        if fold(goal["name"]) not in readers:
            sys.exit(f"{arguments.case} has no structure {goal['name']!r}; use a protocol with the case's own names")
        matrix, offset = readers[fold(goal["name"])]()
        costs.append(goal.get("mean_weight", 0) * np.ravel(matrix.mean(axis=0)))
        constant += goal.get("mean_weight", 0) * offset.mean()
        trapezoid = goal.get("trapezoid", [])
        for sign, ramp in ((-1, goal.get("at_least", trapezoid[:2])), (1, goal.get("at_most", trapezoid[2:]))):
            if len(set(ramp)) > 1 or "triangle" in goal or goals.get("smoothing"):
                sys.exit(f"{arguments.protocol} is no linear programme; give it hard limits and mean_weight only")
            if ramp:
                rows.append(sign * matrix)
                limits.append(sign * (np.full(matrix.shape[0], ramp[0]) - offset))
    result = linprog(np.sum(costs, axis=0), sp.vstack(rows), np.concatenate(limits),
                     bounds=(0, goals.get("max_fluence", TROTS_MAX_FLUENCE)), method="highs-ipm")
    if not result.success:
        sys.exit(result.message)
    print(result.fun + constant)


if __name__ == "__main__":
    main()
