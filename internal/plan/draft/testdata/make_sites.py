"""Write a tiny patient for each TROTS site but head and neck. Needs SciPy and h5py.

The names are those of TROTS. The goals are made up in its manner, and the anatomy is a line.
Run it in this folder, with PYTHONPATH=../../../format/matfile/testdata:../../../source/trots/testdata.
"""
from typing import Any

import numpy as np

from make_patients import goal, matrix, save

BEAMLETS = np.arange(0.0, 20.0)
LINEAR, GEUD, LTCP, DOSE_VOLUME = 1.0, 3.0, 4.0, 5.0


def rows(first: float, last: float, shift: float = 0.0) -> Any:
    voxels = np.linspace(first, last, 8) + shift
    return np.exp(-0.5 * ((voxels[:, None] - BEAMLETS) / 1.2) ** 2).round(3) / 10


class Patient:
    def __init__(self) -> None:
        self.matrices: list[dict[str, Any]] = []
        self.problem: list[dict[str, Any]] = []
        self.names: list[str] = []

    def add(self, name: str, a: Any) -> "Patient":
        self.matrices.append(matrix(name, a, full=len(a) == 1))
        if not name.endswith("(mean)"):
            self.names.append(name)
        return self

    def ask(self, kind: float, value: float, *parameters: float, hard: bool = False, least: bool = False,
            **more: Any) -> "Patient":
        self.problem.append(goal(len(self.matrices), kind, value, IsConstraint=np.bool_(hard),
                                 Minimise=float(not least), Parameters=np.array(parameters), **more))
        return self

    def save(self, name: str, **more: Any) -> None:
        sampled = tuple(np.ones((3, 8), "u2") for _ in self.names)
        save(name, dict(data=dict(matrix=self.matrices, misc=dict(real=20.0)), problem=self.problem,
                        patient=dict(StructureNames=tuple(self.names), SampledVoxels=sampled), **more))


def mean(a: Any) -> Any:
    return a.mean(axis=0, keepdims=True)


def stack(first: float, last: float) -> Any:
    return np.vstack([rows(first, last, 0.1 * scenario) for scenario in range(9)])


def main() -> None:
    p = Patient()
    p.add("CTV High", stack(8, 10)).ask(LINEAR, 64.68, hard=True, least=True).ask(LINEAR, 69.96)
    p.add("CTV Low Shrunk 10 mm", stack(4, 9)).ask(LINEAR, 52.92, hard=True, least=True)
    p.add("GTV", rows(8.5, 9.5)).ask(LINEAR, 70.62)
    p.add("CTV Combined Ring 0-10 mm", rows(10, 12)).ask(LINEAR, 57.24)
    p.add("Spinal Cord", stack(14, 16)).ask(LINEAR, 20.0)
    p.add("Parotid (L)", rows(0, 5)).add("Parotid (L) (mean)", mean(rows(0, 5))).ask(LINEAR, 1.0)
    p.add("SMG (R) (mean)", mean(rows(12, 14))).ask(LINEAR, 1.0)
    p.save("protons")

    p = Patient()
    p.add("PTV", rows(7, 12)).ask(LINEAR, 62.5, hard=True).ask(LTCP, 0.5, 38.0, 0.6)
    p.add("PTV 7 mm", rows(12, 13)).ask(LINEAR, 45.7, hard=True)
    p.add("Rectum", rows(11, 16)).ask(LINEAR, 38.0, hard=True).ask(GEUD, 20.0, 8.0)
    p.add("Urethra", rows(9, 10)).ask(LINEAR, 50.0, hard=True)
    p.add("Urethra (mean)", mean(rows(9, 10))).ask(LINEAR, 40.0, hard=True)
    p.add("Femoral Head (L)", rows(0, 3)).ask(LINEAR, 24.0, Sufficient=10.0)
    p.add("Penis/Scrotum", -rows(17, 19)).ask(LINEAR, 1.5, hard=True)
    p.save("prostate")

    p = Patient()
    p.add("PTV", rows(7, 12)).ask(DOSE_VOLUME, 0.95, 9.5, 100.0, least=True)
    p.add("Urethra", rows(9, 10)).ask(LINEAR, 11.4)
    p.save("brachytherapy", solutionX=np.where(abs(BEAMLETS - 9.5) < 3, 50.0, 0)[:, None])

    p = Patient()
    p.add("PTV", np.vstack([rows(7, 12)[:7], np.zeros(20)]) / 100).ask(LTCP, 0.5, 60.0, 0.4)
    p.add("PTV40%", rows(14, 15) / 100).ask(LINEAR, 30.0, hard=True)
    p.add("Liver minus CTV", rows(0, 8) / 100).ask(DOSE_VOLUME, 0.4, 15.0, 100.0)
    p.add("Kidney (R)", rows(15, 17) / 100).ask(LINEAR, 15.0)
    p.save("liver", solutionX=np.where(abs(BEAMLETS - 9.5) < 3, 22000.0, 0)[:, None])


if __name__ == "__main__":
    main()
