"""Write MAT 7.3 files with h5py. Dicts are structs, lists struct arrays and tuples cells."""
import itertools
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.sparse

CLASSES = {"float64": "double", "float32": "single", "complex128": "double", "bool": "logical"}
SERIAL = itertools.count()


def create(path: Path, **options: Any) -> h5py.File:
    """Open a new file that starts with MATLAB's header."""
    file = h5py.File(path, "w", userblock_size=512, **options)
    with open(path, "r+b") as block:
        block.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    file.create_group("#refs#")
    return file


def label(node: Any, name: str) -> Any:
    node.attrs["MATLAB_class"] = np.bytes_(name)
    return node


def put_references(parent: h5py.Group, name: str, items: list[Any]) -> h5py.Dataset:
    store = parent.file["#refs#"]
    targets = [put(store, str(next(SERIAL)), item).ref for item in items]
    return parent.create_dataset(name, data=np.array(targets, h5py.ref_dtype).reshape(-1, 1))


def put_struct(parent: h5py.Group, name: str, value: Any) -> h5py.Group:
    group = label(parent.create_group(name), "struct")
    fields = list(value if isinstance(value, dict) else value[0])
    order = np.empty(len(fields), h5py.vlen_dtype(np.dtype("S1")))
    for i, field in enumerate(fields):
        order[i] = np.array(list(field), "S1")
        if isinstance(value, dict):
            put(group, field, value[field])
        else:
            put_references(group, field, [element[field] for element in value])
    group.attrs["MATLAB_fields"] = order
    return group


def put_sparse(parent: h5py.Group, name: str, matrix: Any) -> h5py.Group:
    group = label(parent.create_group(name), CLASSES[matrix.dtype.name])
    group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
    group["jc"] = matrix.indptr.astype("u8")
    if matrix.nnz:
        group["ir"], group["data"] = matrix.indices.astype("u8"), matrix.data
    return group


def put(parent: h5py.Group, name: str, value: Any, **storage: Any) -> Any:
    """Store one value; storage goes to h5py's create_dataset."""
    if isinstance(value, (dict, list)):
        return put_struct(parent, name, value)
    if isinstance(value, tuple):
        return label(put_references(parent, name, list(value)), "cell")
    if scipy.sparse.issparse(value):
        return put_sparse(parent, name, value)
    if isinstance(value, str):
        array, kind = np.frombuffer(value.encode("utf-16le"), "u2").reshape(1, -1), "char"
    else:
        array = np.atleast_2d(value)
        kind = CLASSES.get(array.dtype.name, array.dtype.name)
    if array.size > 0:
        return label(parent.create_dataset(name, data=array.T, **storage), kind)
    node = label(parent.create_dataset(name, data=np.array(array.shape, "u8")), kind)
    node.attrs["MATLAB_empty"] = np.uint8(1)
    return node


def for_scipy(value: Any) -> Any:
    """Turn the same notation into what scipy.io.savemat takes."""
    if isinstance(value, dict):
        return {name: for_scipy(item) for name, item in value.items()}
    if not isinstance(value, (list, tuple)):
        return value
    is_cell = isinstance(value, tuple)
    array = np.empty((1, len(value)), object if is_cell else [(name, object) for name in value[0]])
    for i, item in enumerate(value):
        array[0, i] = for_scipy(item) if is_cell else tuple(for_scipy(item).values())
    return array
