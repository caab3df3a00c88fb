"""Write the tiny patients that the tests read. Needs SciPy and h5py.

Run it in this folder, with PYTHONPATH=../../../format/matfile/testdata.
"""
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
from scipy.sparse import csc_matrix

from mat73 import create, for_scipy, put

NONE = np.zeros((0, 0))


def matrix(name: str, rows: Any, b: Any = 0.0, kind: float = 0.0, full: bool = False) -> dict[str, Any]:
    a = np.array(rows, "f4") if full else csc_matrix(np.array(rows, "f8"))
    return dict(Name=name, A=a, b=b, c=NONE, Type=kind)


def goal(data_id: float, kind: float, objective: Any, **changes: Any) -> dict[str, Any]:
    return dict(dataID=data_id, Name="", Type=kind, Minimise=1.0, IsConstraint=np.False_, Objective=objective,
                Sufficient=NONE, Parameters=NONE, Active=1.0, Priority=1.0) | changes


def patient() -> dict[str, Any]:
    """Three beamlets and an auxiliary variable, with every quirk of the layout."""
    matrices = [
        matrix("PTV 0-46Gy", [[1, 0, 2, 0], [0, 3, 0, 0]], b=np.float32(0.5), full=True),
        matrix("Larynx (mean)", [[1, 1, 1]], full=True),
        matrix("Larynx", [[0, 1, 0], [2, 0, 0], [0, 0, 3]], b=np.array([[1.0], [0], [2]])),
        matrix("Brainstem", np.zeros((9, 4)), b=NONE),
        matrix("PTV Shell 15mm", [[1, 0, 0, 1], [0, 0, 1, 1]]),
        matrix("Boost", np.arange(54).reshape(18, 3), b=np.arange(18.0)),
        matrix("Gradient", [[1, -1, 0], [0, 1, -1]]),
        matrix("Smoothing Linear", [[1, -1, 0], [0, 1, -1]], kind=1),
        matrix("Smoothing Quadratic", [[2, -2, 0, 0], [0, 2, -1, 0], [0, -1, 2, 0], [0, 0, 0, 9]], kind=2),
        matrix("Boost", np.arange(6).reshape(2, 3), b=np.arange(2.0)),
        matrix("Seed", [[4, 0, 0]]),
        matrix("Larynx", [[0, -1, 0], [2, 0, 0], [0, 0, 3]]),
    ]
    problem = [
        goal(1, 1, 49.0, IsConstraint=np.True_), goal(1, 4, 0.5, Parameters=np.array([46.0, 0.75])),
        goal(2, 1, 30.0, Sufficient=10.0), goal(3, 1, 5.0, Active=0.0), goal(3, 3, 25.0, Active=NONE),
        goal(3, 4, 1.0, Parameters=np.array([40.0, -0.5])), goal(4, 1, NONE, Minimise=NONE),
        goal(5, 1, 20.0, Minimise=0.0), goal(10, 1, 60.0, Minimise=0.0), goal(9, 2, 1e6),
        goal(0, 6, 1.0, Name="Seed"),
    ]
    sampled = {"PTV 0-46 Gy": 2, "Larynx": 3, "Brainstem": 9, "PTV Shell 15mm": 2, "Boost": 2, "Seed": 1}
    misc = dict(size=4.0, real=3.0, InitialiseMatrixID=np.array([1.0, 6]), InitialiseReferenceDose=47.0,
                InitialiseRegularisationMatrixID=8.0)
    return dict(data=dict(matrix=matrices, misc=misc), problem=problem, solutionX=np.array([[1.0], [2], [3], [4]]),
                patient=dict(StructureNames=tuple(sampled), Resolution=np.array([1.0, 2, 3]),
                             Offset=np.array([10.0, 20, 30]),
                             CT=np.arange(12, dtype="i2").reshape((3, 2, 2), order="F"),
                             SampledVoxels=tuple(np.tile(np.arange(1, n + 1, dtype="u2"), (3, 1))
                                                 for n in sampled.values()),
                             Beams=dict(ElementIndex=np.array([2.0, 1]),
                                        BeamConfig=[dict(Gantry=0.0, Couch=0.0), dict(Gantry=120.0, Couch=10.0)])))


def smoothed(*beams: list[float]) -> dict[str, Any]:
    """Two beams of two beamlets, with a square matrix for each choice of them."""
    squares = [matrix("Smoothing", np.kron(np.diag(own), [[1, -1], [-1, 1]]), kind=2) for own in beams]
    return minimal(matrix("PTV", np.eye(4)), *squares, real=4.0)


def relative(auxiliary: bool) -> dict[str, Any]:
    """A target that is to get 60% of the isocentre's dose, and a limit that is no such thing."""
    target, centre = np.array([[1.0, 0], [0, 2]]), np.array([[1.0, 1]])
    limit = np.hstack([target, np.full((2, 1), -0.6)]) if auxiliary else target - 0.6 * centre
    matrices = [matrix("PTV", target), matrix("Isocenter", centre), matrix("PTV", limit), matrix("PTV", -target)]
    hard = dict(IsConstraint=np.True_, Minimise=0.0)
    return minimal(*matrices, size=3.0) | dict(
        problem=[goal(2, 1, 50.0, Minimise=0.0, Priority=3.0), goal(3, 1, 0.0) | hard, goal(4, 1, 0.0) | hard])


def save(name: str, variables: dict[str, Any], compress: bool = True) -> None:
    scipy.io.savemat(f"{name}.mat", for_scipy(variables), do_compression=compress, long_field_names=True)


def minimal(*matrices: dict[str, Any], **misc: Any) -> dict[str, Any]:
    return dict(data=dict(matrix=list(matrices), misc=dict(real=2.0) | misc))


def main() -> None:
    save("patient-v6", patient(), compress=False)
    with create(Path("patient-v73.mat")) as file:
        for name, value in patient().items():
            put(file, name, value)
    save("per-beam", smoothed([1, 0], [0, 2]))
    save("per-beam-and-whole", smoothed([1, 0], [0, 2], [3, 3]))
    save("relative", relative(False))
    save("relative-auxiliary", relative(True))
    target = matrix("CTV", np.ones((9, 2)))
    oblong = matrix("B", [[1, 2]], kind=2)
    save("bad-extras", minimal(target, oblong, InitialiseMatrixID=7.0, InitialiseReferenceDose=1.0)
         | dict(problem=[goal(3, 1, 1.0), goal(1, 1, 50.0)], solutionX=np.array([1, np.nan]),
                patient=dict(StructureNames=1.0, SampledVoxels=1.0)))
    save("bad-doses", minimal(
        matrix("NaN", [[1, 2], [np.nan, 3]]), matrix("Negative", [[1, -2], [0, 3]]), matrix("Empty", NONE, full=True),
        matrix("Long offset", np.eye(2), b=np.ones(3)), matrix("Infinite offset", np.eye(2), b=np.inf),
        InitialiseMatrixID=1.0, InitialiseReferenceDose=1.0, InitialiseRegularisationMatrixID=0.0))
    save("bad-width", minimal(target, matrix("Cord", np.eye(3))))
    save("bad-height", minimal(target | dict(A=csc_matrix((1 << 30, 2)))))
    save("bad-misc", minimal(target, real=2.5))
    save("bad-type", minimal(target | dict(Type=1.0)))
    save("bad-data", dict(data=np.eye(2)))


if __name__ == "__main__":
    main()
