#!/usr/bin/python3
"""Write seeded protocols that can be met only by a good choice of the voxels that go free, and print their paths.

A target's coverage comes first. An organ's criterion follows, 3% looser than the optimum of HiGHS's
mixed-integer programme.
"""
import argparse
import math
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from problem import Vector

COVERING, HIGHEST, LEVEL, LOOSER = 57.0, 64.0, 25.0, 1.03


def anatomy(random: np.random.Generator) -> tuple[Vector, Vector, Vector]:
    """The matrices of a slice of a body, of an oval target in it, and of an organ at the target's edge."""
    x, y = (a.ravel() for a in np.meshgrid(*[np.arange(-48, 49, 6.0)] * 2))
    inside = np.hypot(x, y) <= 50
    x, y = x[inside], y[inside]
    wide, high = random.uniform(19, 27, 2)
    bearing, reach = random.uniform(0, 2 * math.pi), random.uniform(1.15, 1.45)
    target = np.hypot(x / wide, y / high) <= 1
    to_organ = np.hypot(x - reach * wide * math.cos(bearing), y - reach * high * math.sin(bearing))
    organ = to_organ <= random.uniform(12, 17)
    columns, beams = [], random.choice([3, 5, 7])
    for angle in random.uniform(0, 1) + 2 * math.pi * np.arange(beams) / beams:
        across, along = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
        for centre in np.arange(across[target].min() - 3, across[target].max() + 6, 6.5):
            columns.append(np.exp(-0.005 * along - ((across - centre) / 5.5) ** 2).round(3))
    body = np.array(columns).T
    return body, body[target], body[organ]


def optimum(body: Vector, target: Vector, organ: Vector, percent: int, by_volume: bool) -> float | None:
    """The organ's least mean dose, or least percentage at LEVEL. A binary variable lets a voxel go free."""
    beamlets, covered, spared = body.shape[1], len(target), len(organ) * by_volume

    def rows(doses: Vector, of_target: Vector | None = None, of_organ: Vector | None = None) -> Vector:
        return np.hstack([doses, np.zeros((len(doses), covered)) if of_target is None else of_target,
                          np.zeros((len(doses), spared)) if of_organ is None else of_organ])

    limits = [LinearConstraint(rows(body), ub=HIGHEST),
              LinearConstraint(rows(target, COVERING * np.eye(covered)), lb=COVERING),
              LinearConstraint(rows(np.zeros((1, beamlets)), np.ones((1, covered))),
                               ub=covered * (100 - percent) // 100)]
    costs = rows(organ.mean(axis=0, keepdims=True))[0]
    if by_volume:
        limits.append(LinearConstraint(rows(organ, None, (LEVEL - HIGHEST) * np.eye(spared)), ub=LEVEL - 0.01))
        costs = np.concatenate([np.zeros(beamlets + covered), np.full(spared, 100 / spared)])
    binary = np.arange(len(costs)) >= beamlets
    result = milp(costs, constraints=limits, integrality=binary, bounds=Bounds(0, np.where(binary, 1, np.inf)))
    return float(result.fun) if result.success else None


def write(path: Path, seed: int) -> bool:
    random = np.random.default_rng(seed)
    matrices, percent, by_volume = anatomy(random), int(random.choice([90, 95])), seed % 2 == 1
    least = optimum(*matrices, percent, by_volume)
    if not least or LOOSER * least >= 100:
        return False
    spare = f"V{LEVEL}Gy <= {LOOSER * least:.4f} %" if by_volume else f"Mean <= {LOOSER * least:.4f} Gy"
    text = ""
    for name, matrix, require, priority in zip(("Body", "Target", "Organ"), matrices,
                                               (f"Max <= {HIGHEST} Gy", f"D{percent}% >= {COVERING} Gy", spare),
                                               (1, 1, 2)):
        file = path.with_name(f"{path.stem}-{name}.npy")
        np.save(file, matrix)
        text += f'[[criterion]]\nstructure = "{name}"\nmatrix = "{file.name}"\n'
        text += f'require = "{require}"\npriority = {priority}\n'
    path.write_text(text, encoding="utf-8")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=40)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(arguments.count):
        path = arguments.folder / f"dose-volume-{seed}.toml"
        if write(path, seed):
            print(path, flush=True)


if __name__ == "__main__":
    main()
