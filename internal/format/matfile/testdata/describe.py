"""Print each value of the MAT files given, as SciPy or h5py reads it, for the tests to compare."""
import sys
import warnings
import zlib
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from mat73 import CLASSES

KNOWN = {"double", "single", "logical", "char", "cell", "struct", "canonical empty",
         *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
# SciPy fails on surrogate pairs, and makes an unset cell 1×0. So h5py reads these files' 7.3 twins.
MISREAD_BY_SCIPY = {"char_unicode.mat", "empty_cells.mat"}
MOST_FILLED_IN = 10_000  # a larger sparse matrix is described by its entries


def heading(path: str, shape: Any, kind: str) -> str:
    return f"{path} {'×'.join(str(n) for n in shape)} {kind}"


def canonical(part: Any) -> Any:
    """Doubles with one kind of zero and, as Go writes it, one kind of NaN."""
    return np.where(np.isnan(part), np.uint64(0x7FF8000000000001).view("f8"), part.astype("f8") + 0.0)


def numbers(path: str, value: Any, kind: str) -> str:
    shape = value.shape
    if scipy.sparse.issparse(value) and shape[0] * shape[1] > MOST_FILLED_IN:
        entries = value.tocsc().sorted_indices().tocoo()
        value, kind = np.array([entries.row, entries.col, entries.data])[:, entries.data != 0], "sparse " + kind
    elif scipy.sparse.issparse(value):
        value, kind = value.toarray(), "sparse " + kind
    parts = [value.real]
    if np.iscomplexobj(value):
        parts, kind = [value.real, value.imag], "complex " + kind
    data = b"".join(canonical(part).tobytes("F") for part in parts)
    return f"{heading(path, shape, kind)} {zlib.crc32(data):08x}"


def text(path: str, units: Any) -> str:
    rows = units.reshape(len(units), -1, order="F") if units.size else []
    joined = "\n".join("".join(chr(unit) for unit in row) for row in rows)
    data = joined.encode("utf-16le", "surrogatepass").decode("utf-16le", "replace").encode()
    return f"{heading(path, units.shape, 'char')} {zlib.crc32(data):08x}"


def element(path: str, index: int, count: int) -> str:
    return f"{path}({index + 1})" if count > 1 else path


def from_scipy(path: str, value: Any, typed: Any) -> Iterator[str]:
    """SciPy gives an array its MATLAB class (typed) or its imaginary part (value), not both."""
    if scipy.sparse.issparse(value):
        yield numbers(path, value, "logical" if value.dtype == bool else "double")
    elif type(value) is not np.ndarray:
        yield f"{path} other"
    elif value.dtype.names or value.dtype == object and value.size and value.flat[0] is None:
        yield heading(path, value.shape, "struct")
        for i, (item, twin) in enumerate(zip(value.ravel("F"), typed.ravel("F"))):
            for name in value.dtype.names or ():
                yield from from_scipy(f"{element(path, i, value.size)}.{name}", item[name], twin[name])
    elif value.dtype == object:
        yield heading(path, value.shape, "cell")
        for i, (item, twin) in enumerate(zip(value.ravel("F"), typed.ravel("F"))):
            yield from from_scipy(f"{path}{{{i + 1}}}", item, twin)
    elif value.dtype.kind == "U":
        yield text(path, value.astype("<U1").view("<u4"))
    else:
        yield numbers(path, value, CLASSES.get(typed.dtype.name, typed.dtype.name))


def contents(dataset: h5py.Dataset) -> Any:
    if dataset.attrs.get("MATLAB_empty"):
        return np.zeros(dataset[()], "u1")
    array = dataset[()].T
    return array["real"] + 1j * array["imag"] if array.dtype.names else array


def struct_from_h5py(path: str, group: h5py.Group) -> Iterator[str]:
    names = [b"".join(name).decode() for name in group.attrs.get("MATLAB_fields", [])] or sorted(group)
    if not names or "MATLAB_class" in group[names[0]].attrs:
        yield heading(path, (1, 1), "struct")
        for name in names:
            yield from from_h5py(f"{path}.{name}", group[name])
        return
    first = contents(group[names[0]])
    yield heading(path, first.shape, "struct")
    for i in range(first.size):
        for name in names:
            yield from from_h5py(f"{element(path, i, first.size)}.{name}", group.file[group[name][()].flat[i]])


def from_h5py(path: str, node: Any) -> Iterator[str]:
    kind = node.attrs["MATLAB_class"].decode()
    if kind not in KNOWN:
        yield f"{path} other"
    elif "MATLAB_sparse" in node.attrs:
        shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
        parts = tuple(contents(node[name]) for name in ("data", "ir", "jc")) if "ir" in node else shape
        yield numbers(path, scipy.sparse.csc_matrix(parts, shape=shape), kind)
    elif isinstance(node, h5py.Group):
        yield from struct_from_h5py(path, node)
    elif kind in ("cell", "struct"):
        yield heading(path, contents(node).shape, kind)
        for i, target in enumerate(contents(node).ravel("F")):
            yield from from_h5py(f"{path}{{{i + 1}}}", node.file[target])
    elif kind == "char":
        yield text(path, contents(node))
    else:
        yield numbers(path, contents(node), kind.replace("canonical empty", "double"))


def describe(path: Path) -> Iterator[str]:
    yield f"== {path.parent.name}/{path.name}"
    if path.name in MISREAD_BY_SCIPY:
        path = path.parent.parent / "v7.3" / path.name
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            for name in sorted(name for name in file if not name.startswith("#")):
                yield from from_h5py(name, file[name])
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        codec = "utf-16-be" if path.read_bytes()[126:128] == b"MI" else "utf-16-le"
        values, typed = (scipy.io.loadmat(path, chars_as_strings=False, uint16_codec=codec, mat_dtype=flag)
                         for flag in (False, True))
    for name in sorted(name for name in values if not name.startswith("__")):
        yield from from_scipy(name, values[name], typed[name])


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        sys.stdout.buffer.write("".join(line + "\n" for line in describe(Path(argument))).encode())
