"""A case and a protocol, read with no code of fuzzyrt's, and the surprise of a plan."""
import re
import sys
import tomllib
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Reader = Callable[[], tuple[sp.csr_matrix, Vector]]

TROTS_MAX_FLUENCE = 1000.0


@dataclass
class Problem:
    """Minimise the ramps' weighted costs, φ(share) or share², for 0 ≤ x ≤ bound."""

    matrix: sp.csr_matrix
    bound: float
    # One entry per ramp. A voxel has up to two.
    row: NDArray[np.intp]
    slope: Vector
    knee: Vector  # less the voxel's dose at no fluence
    weight: Vector
    endless: NDArray[np.bool_]  # it has no outer corner: its share is in Gy, and costs its square

    def shares(self, dose: Vector) -> Vector:
        """How much of each ramp the dose A x uses; negative on the plateau's side."""
        return self.slope * (dose[self.row] - self.knee)

    def per_voxel(self, per_ramp: Vector) -> Vector:
        return np.bincount(self.row, per_ramp, self.matrix.shape[0]).astype(np.float64, copy=False)

    def surprise(self, dose: Vector) -> float:
        used = np.maximum(self.shares(dose), 0)
        ending = np.where(self.endless, 0, used)
        return float(self.weight @ np.where(self.endless, used ** 2, phi(ending))) if ending.max() < 1 else np.inf


def phi(e: Vector) -> Vector:
    return (e / (1 - e)) ** 2.0


def phi_slope(e: Vector) -> Vector:
    return 2 * e / (1 - e) ** 3


def phi_curvature(e: Vector) -> Vector:
    return (2 + 4 * e) / (1 - e) ** 4


def load(case: Path, protocol: Path) -> Problem:
    """Read a TROTS file or a matRad workspace, and a protocol as fuzzyrt's result.json spells it."""
    goals = tomllib.loads(protocol.read_text(encoding="utf-8"))
    if goals.get("smoothing") or any(goal.get("mean_weight") for goal in goals["structure"]):
        sys.exit(f"{protocol}: the peers know neither smoothing nor mean_weight; remove them")
    readers = readers_of(case)
    matrices, ramps, first_row = [], [], 0
    for goal in goals["structure"]:
        if fold(goal["name"]) not in readers:
            if goal.get("optional"):
                continue
            sys.exit(f"{case} has no structure {goal['name']!r}; use a protocol with the case's own names")
        matrix, offset = readers[fold(goal["name"])]()
        voxels = matrix.shape[0]
        weight = float(goal.get("weight", 1)) / (max(voxels, 1) if goals.get("per_structure") else 1)
        if weight == 0:
            continue
        sides = sides_of(goal)
        rows = np.arange(voxels)
        if any(edge == 0 < knee for knee, edge in sides):  # no plan could lift an unreachable voxel from 0 Gy
            rows = rows[np.diff(matrix.indptr) > 0]
        for knee, edge in sides:
            if knee == edge:
                sys.exit(f"{protocol}: {goal['name']} has a hard limit, which the peers lack; give its ramp a width")
            ones = np.ones(len(rows))
            own = np.broadcast_to(offset, voxels)[rows]
            width = np.sign(edge) if np.isinf(edge) else edge - knee
            ramps.append((first_row + rows, ones / width, knee - own, weight * ones, np.isinf(edge * ones)))
        matrices.append(matrix)
        first_row += voxels
    bound = float(goals.get("max_fluence", TROTS_MAX_FLUENCE))
    row, slope, knees, weights, endless = (np.concatenate(part) for part in zip(*ramps))
    return Problem(sp.vstack(matrices, format="csr"), bound, row, slope, knees, weights, endless)


def readers_of(case: Path) -> dict[str, Reader]:
    """What reads each structure's matrix and offset, by its folded name."""
    if h5py.is_hdf5(case):
        doses = hdf5_doses(case)
    else:
        doses = (workspace_doses if any(name == "dij" for name, _, _ in scipy.io.whosmat(case)) else v7_doses)(case)
    return {fold(name): read for name, read in doses}


def fold(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def sides_of(goal: dict[str, Any]) -> list[tuple[float, float]]:
    """The goal's ramps, each as the dose where it begins and the dose where it becomes infinite."""
    if corners := goal.get("at_most"):
        return [(corners[0], corners[1])]
    if corners := goal.get("at_least"):
        return [(corners[1], corners[0])]
    corners = goal.get("triangle") or goal["trapezoid"]
    return [(corners[1], corners[0]), (corners[-2], corners[-1])]


def as_dose(matrix: Any, offset: Any, beamlets: int) -> tuple[sp.csr_matrix, Vector]:
    if matrix.shape[1] > beamlets:
        matrix = matrix[:, :beamlets]
    rows = sp.csr_matrix(matrix, dtype=float)
    rows.eliminate_zeros()
    return rows, np.ravel(offset).astype(float) if np.size(offset) else np.zeros(1)


def hdf5_matrix(a: Any) -> Any:
    if "MATLAB_sparse" not in a.attrs:
        return np.zeros((0, 0)) if "MATLAB_empty" in a.attrs else a[()].T
    matrix = sp.csc_matrix((int(a.attrs["MATLAB_sparse"]), a["jc"].size - 1))
    if "data" in a:
        matrix = sp.csc_matrix((a["data"][()], a["ir"].astype("i4")[()], a["jc"][()]), matrix.shape)
    return matrix


def hdf5_doses(case: Path) -> Iterator[tuple[str, Reader]]:
    file = h5py.File(case)  # open for as long as a reader refers to it
    if "dij" in file:
        sys.exit(f"{case}: the peers read a matRad workspace only in version 7; save it with -v7")
    table, beamlets = file["data/matrix"], int(file["data/misc/real"][()].item())

    def field(name: str, index: int) -> Any:
        return file[table[name][()].flat[index]]

    def read(index: int) -> tuple[sp.csr_matrix, Vector]:
        return as_dose(hdf5_matrix(field("A", index)), hdf5_matrix(field("b", index)), beamlets)

    for index in range(table["Name"].size):
        yield "".join(map(chr, field("Name", index)[()].flat)), partial(read, index)


def v7_doses(case: Path) -> Iterator[tuple[str, Reader]]:
    data = scipy.io.loadmat(case, variable_names=["data"], struct_as_record=False)["data"].item()
    beamlets = int(data.misc.item().real.item())
    for entry in data.matrix.flat:
        yield "".join(entry.Name.flat), partial(as_dose, entry.A, entry.b, beamlets)


def workspace_doses(case: Path) -> Iterator[tuple[str, Reader]]:
    """Physical dose over the whole course. A voxel goes to the first in priority of those that have objectives."""
    saved = scipy.io.loadmat(case, variable_names=["dij", "cst", "pln"], struct_as_record=False)
    dij, fractions = saved["dij"].item(), saved["pln"].item().numOfFractions.item()
    if not all(np.array_equal(getattr(dij.ctGrid.item(), axis), getattr(dij.doseGrid.item(), axis)) for axis in "xyz"):
        sys.exit(f"{case}: the peers need the dose grid to be the CT's")
    matrix = dij.physicalDose.flat[0].tocsr()
    structures = [(row[1].item(), row[3].flat[0].ravel().astype(int) - 1, row[4].item().Priority.item(), row[5].size)
                  for row in saved["cst"]]

    def read(voxels: NDArray[np.intp]) -> tuple[sp.csr_matrix, Vector]:
        return as_dose(matrix[voxels] * fractions, [], matrix.shape[1])

    for name, own, priority, _ in structures:
        for _, others, other_priority, objectives in structures:
            if objectives and other_priority < priority:
                own = np.setdiff1d(own, others)
        yield name, partial(read, own)
