#!/usr/bin/env python3
"""Write seeded weighted sums in TROTS's layout, and print Clarabel's optimum of each as JSON.

They have every kind of convex entry. An optimum is null if there is no plan. What Clarabel does not settle is left out.
"""
import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.io import savemat
from scipy.sparse import csc_matrix

Array = NDArray[np.float64]
BEAMLETS, DOSE = 24, 50.0
LINEAR, QUADRATIC, EUD, LTCP = 1, 2, 3, 4
ON_DOSE, ON_FLUENCE, SQUARE = 0, 1, 2


@dataclass
class Entry:
    """An objective if it has a weight, and otherwise a constraint."""
    name: str
    matrix: Array
    cost: int
    minimise: bool = True
    parameters: tuple[float, ...] = ()
    role: int = ON_DOSE
    weight: float = 0
    bound: float = 0

    @property
    def sign(self) -> int:
        return 1 if self.minimise else -1

    def of(self, x: cp.Variable) -> cp.Expression:
        values, rows = self.matrix @ x, len(self.matrix)
        if self.cost == QUADRATIC:
            return cp.quad_form(x, cp.psd_wrap(self.matrix)) / 2
        if self.cost == EUD:
            return cp.pnorm(values, self.parameters[0]) / rows ** (1 / self.parameters[0])
        if self.cost == LTCP:
            return cp.sum(cp.exp(-self.parameters[1] * (values - self.parameters[0]))) / rows
        return cp.max(values) if self.minimise else cp.min(values)


def doses(random: np.random.Generator, low: float, high: float, voxels: int) -> Array:
    """The dose to voxels along a line, of beamlets that overlap and scatter."""
    near = np.exp(-((random.uniform(low, high, voxels)[:, None] - np.arange(BEAMLETS)) / 2) ** 2)
    return np.asarray((near + 0.01) * random.uniform(0.8, 1.2, BEAMLETS))


def entries(seed: int, x: cp.Variable) -> list[Entry]:
    """Each is an objective, or a constraint that a known plan keeps to. Every sixth sum has two that conflict."""
    random = np.random.default_rng(seed)
    target, left, right = doses(random, 6, 17, 40), doses(random, 0, 8, 30), doses(random, 15, 23, 30)
    steps = np.diff(np.eye(BEAMLETS), axis=0)
    x.value = random.uniform(0.9, 1.1, BEAMLETS) * DOSE / target.sum(axis=1).mean()
    listed = [
        Entry("PTV", target, LTCP, parameters=(DOSE, random.uniform(0.2, 0.9))), Entry("PTV", target, LINEAR, False),
        Entry("PTV", target, EUD, False, (-4,)),
        Entry("Left", left, LINEAR), Entry("Left", left, EUD, parameters=(8,)),
        Entry("Right", right, EUD, parameters=(2,)), Entry("Right (mean)", right.mean(axis=0, keepdims=True), LINEAR),
        Entry("Steps", np.vstack([steps, -steps]), LINEAR, role=ON_FLUENCE),
        Entry("Roughness", 2 * steps.T @ steps, QUADRATIC, role=SQUARE),
    ]
    for entry in listed:
        value = float(entry.of(x).value)
        if random.random() < 0.5:
            entry.weight = 10 ** random.uniform(-1, 0.5) / value
        else:
            entry.bound = value * random.uniform(1.02, 1.3) ** entry.sign
    listed += [Entry("PTV", target, LINEAR, bound=1.3 * float((target @ x.value).max())),
               Entry("Left", left, EUD, parameters=(1,), weight=0.02)]
    if seed % 6 == 5:
        listed += [Entry("PTV", target, LTCP, parameters=(DOSE, 0.5), bound=1),
                   Entry("PTV", target, EUD, parameters=(4,), bound=0.99 * DOSE)]
    return listed


def struct_array(records: list[dict[str, object]]) -> NDArray[np.void]:
    array = np.empty((1, len(records)), dtype=[(field, object) for field in records[0]])
    for index, record in enumerate(records):
        array[0, index] = tuple(record.values())
    return array


def save(path: Path, listed: list[Entry]) -> None:
    first = {entry.name: entry for entry in listed}
    matrices = struct_array([
        dict(Name=e.name, A=csc_matrix(e.matrix), b=0.0, c=0.0, Type=float(e.role)) for e in first.values()])
    problem = struct_array([
        dict(dataID=list(first).index(e.name) + 1.0, Name=e.name, Minimise=float(e.minimise), Type=float(e.cost),
             Objective=e.bound, Parameters=np.array(e.parameters, float), Weight=e.weight, Active=1.0,
             IsConstraint=float(not e.weight)) for e in listed])
    misc = dict(size=float(BEAMLETS), real=float(BEAMLETS))
    savemat(path, dict(data=dict(matrix=matrices, misc=misc), problem=problem))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=48)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    optima: dict[str, float | None] = {}
    for seed in range(arguments.count):
        path, x = arguments.folder / f"sum-{seed}.mat", cp.Variable(BEAMLETS, nonneg=True)
        listed = entries(seed, x)
        save(path, listed)
        objective = sum(e.sign * e.weight * e.of(x) for e in listed if e.weight)
        constraints = [e.sign * e.of(x) <= e.sign * e.bound for e in listed if not e.weight]
        problem = cp.Problem(cp.Minimize(objective), constraints)
        try:
            problem.solve(solver=cp.CLARABEL)
        except cp.SolverError:
            continue
        if problem.status in (cp.OPTIMAL, cp.INFEASIBLE):
            optima[str(path)] = float(problem.value) if problem.status == cp.OPTIMAL else None
    print(json.dumps(optima))


if __name__ == "__main__":
    main()
