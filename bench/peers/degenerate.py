#!/usr/bin/python3
"""Write seeded linear programmes whose limits leave no interior, and print HiGHS's optimum of each as JSON.

Each is a protocol of plain matrices. Its optimum is null if it has no plan.
"""
import argparse
import json
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

from problem import Vector

BEAMLETS, DOSE, INFEASIBLE = 30, 50.0, 2


def beams_eye(random: np.random.Generator, centres: Vector) -> Vector:
    """The dose to voxels along a line, of beamlets that overlap."""
    spread = np.exp(-((centres[:, None] - np.arange(BEAMLETS)) / random.uniform(1, 2)) ** 2)
    return np.asarray(np.where(spread > 1e-3, spread, 0) * random.uniform(0.5, 1.5, BEAMLETS))


def write(path: Path, seed: int) -> float | None:
    """A target gets at least the dose, and an organ that shares some of its voxels at most that, or a little less."""
    random = np.random.default_rng(seed)
    target = beams_eye(random, random.uniform(3, 20, 25))
    shared = target[:random.integers(1, 4)]
    if seed % 3 == 1:  # only their mean, so that no row is in both
        shared = shared.mean(axis=0, keepdims=True)
    organ = np.vstack([beams_eye(random, random.uniform(22, 29, 10)), shared])
    most = DOSE - 0.01 * (seed % 4 == 3)
    text = "max_fluence = 1000\n"
    for name, matrix, goal in (("Target", target, f"at_least = [{DOSE}, {DOSE}]\nmean_weight = 1"),
                               ("Organ", organ, f"at_most = [{most}, {most}]\nmean_weight = 2")):
        file = path.with_name(f"{path.stem}-{name}.npy")
        np.save(file, matrix)
        text += f'[[structure]]\nname = "{name}"\nmatrix = "{file.name}"\n{goal}\n'
    path.write_text(text, encoding="utf-8")
    limits = np.concatenate([np.full(len(target), -DOSE), np.full(len(organ), most)])
    costs = target.mean(axis=0) + 2 * organ.mean(axis=0)
    result = linprog(costs, np.vstack([-target, organ]), limits, bounds=(0, 1000))
    if result.status not in (0, INFEASIBLE):
        raise SystemExit(f"{path}: {result.message}")
    return float(result.fun) if result.success else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=24)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    paths = [arguments.folder / f"degenerate-{seed}.toml" for seed in range(arguments.count)]
    print(json.dumps({str(path): write(path, seed) for seed, path in enumerate(paths)}))


if __name__ == "__main__":
    main()
