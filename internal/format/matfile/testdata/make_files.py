"""Write the files in good/ and bad/, and good.txt. Needs SciPy, h5py and Octave."""
import subprocess
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
from scipy.sparse import csc_matrix

from describe import describe
from mat73 import create, for_scipy, label, put

GOOD, BAD = (Path(__file__).resolve().parent / name for name in ("good", "bad"))
GRID = np.arange(7.0 * 40).reshape(7, 40) - 100
VALUES = dict(
    scalar=2.5, single=GRID[:2, :3].astype("f"), cube=np.arange(-12, 12, dtype="i2").reshape(2, 3, 4),
    flags=np.array([True, False]), waves=np.array([1 + 2j, -3j]), text="Parotid (L) é", empty=np.zeros((0, 3)),
    sparse=csc_matrix(np.array([[0, 1.5, 0], [2, 0, 0]])), zeros=csc_matrix((4, 2)),
    table=[dict(name="a", size=1.0), dict(name="bc", size=(np.uint8(7), dict(deep=GRID[0])))],
)
OCTAVE = """
s(2).name = 'cord'; c = {1, {}, single(2), int32([1 -2]), 1i};
a = sparse([1 3], [1 2], [4 5], 3, 3, 10); z = sparse(2, 2); big = reshape(1:400, 20, 20) / 7;
save -v6 good/octave-v6.mat; s(1).rows = ['ab'; 'cd']; save -v7 good/octave-v7.mat
"""


def write_values(path: Path, **options: Any) -> None:
    with create(path, **options) as file:
        for name, value in VALUES.items():
            put(file, name, value)


def write_storage(path: Path, **options: Any) -> None:
    with create(path, **options) as file:
        put(file, "tiles", GRID, chunks=(17, 3), compression="gzip")
        put(file, "thin", GRID.astype("f"), chunks=(40, 1))
        put(file, "one", GRID, chunks=(40, 7), compression="gzip", shuffle=True)
        put(file, "summed", GRID.astype("i1"), chunks=(11, 5), fletcher32=True)
        put(file, "filtered", GRID.astype(">f8"), chunks=(9, 4), compression="gzip", shuffle=True, fletcher32=True)
        put(file, "cube", GRID.reshape(7, 5, 8) * (1 + 2j), chunks=(3, 2, 4), compression="gzip")
        put(file, "many", np.arange(1100).astype("u1"), chunks=(1, 1))
        compact, early = (h5py.h5p.create(h5py.h5p.DATASET_CREATE) for _ in range(2))
        compact.set_layout(h5py.h5d.COMPACT)
        early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        put(file, "compact", GRID[:2], dcpl=compact)
        put(file, "early", GRID[:2], chunks=(16, 2), dcpl=early)


def write_crowd(path: Path, **options: Any) -> None:
    """Enough members and attributes for trees of several levels."""
    with create(path, **options) as file:
        group, one = label(file.create_group("s"), "struct"), put(file, "one", 1.0)
        for i in range(700):
            group[f"field{i}"] = one
        for i in range(40):
            one.attrs[f"note{i}"] = i
        group.attrs["remark"] = "text of variable length"


def write_bad() -> None:
    with create(BAD / "values.mat") as file:
        loop = put(file, "loop", (1.0,))
        loop[0, 0] = loop.ref
        for name in ("struct", "double"):  # only a struct with no fields can be empty at this size
            label(file.create_dataset(f"bare_{name}", data=np.ones(2, "u8")), name).attrs["MATLAB_empty"] = np.uint8(1)
        put(file, "lzf", GRID, compression="lzf")
        label(file.create_dataset("unwritten", (100, 100), "f8", chunks=(10, 10)), "double")
        label(file.create_dataset("vast", (1 << 20, 1 << 20), "f8", chunks=(1 << 10, 1 << 10)), "double")
        label(file.create_dataset("object", data=np.zeros((1, 6), "u4")), "datetime")
        put(file, "full_nan", np.array([[0, 1, 2], [3, 4, np.nan]], "f"))
        for name, values, rows, starts in [
            ("untidy", [5, 0, 6, 7], [2, 1, 0, 1], [0, 3, 4]), ("sparse_inf", [1, np.inf], [0, 2], [0, 1, 2]),
            ("outside", [1], [1 << 32], [0, 1, 1]), ("twice", [1, 2], [1, 1], [0, 2, 2]),
            ("backwards", [1, 2], [0, 1], [0, 2, 1]), ("short", [1], [0], [0, 1, 3]),
        ]:
            group = label(file.create_group(name), "double")
            group.attrs["MATLAB_sparse"] = np.uint64(3)
            group["data"] = np.array(values, "f8")
            group["ir"], group["jc"] = np.array(rows, "u8"), np.array(starts, "u8")
    with create(BAD / "resizable.mat", libver="latest") as file:
        put(file, "a", GRID[:1], maxshape=(None, 1))
    scipy.io.savemat(BAD / "v4.mat", dict(a=1.0), format="4")


def main() -> None:
    GOOD.mkdir(exist_ok=True)
    BAD.mkdir(exist_ok=True)
    for version in ("earliest", "latest"):
        write_values(GOOD / f"values-{version}.mat", libver=version, track_order=version == "latest")
        write_storage(GOOD / f"storage-{version}.mat", libver=version)
        write_crowd(GOOD / f"crowd-{version}.mat", libver=version)
    scipy.io.savemat(GOOD / "scipy-v5.mat", for_scipy(VALUES))
    scipy.io.savemat(GOOD / "scipy-v7.mat", for_scipy(VALUES), do_compression=True)
    subprocess.run(["octave", "--eval", OCTAVE], cwd=GOOD.parent, check=True)
    lines = [line + "\n" for path in sorted(GOOD.iterdir()) for line in describe(path)]
    GOOD.with_suffix(".txt").write_bytes("".join(lines).encode())
    write_bad()


if __name__ == "__main__":
    main()
