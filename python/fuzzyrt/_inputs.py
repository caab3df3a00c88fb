"""Writes matrices and protocols as files for the command, which alone judges what they say."""

import json
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import InputError

FilePath = str | os.PathLike[str]

# The command starts these keys' paths from the protocol's folder, which the user never sees.
PATH_KEYS = ("matrix", "smoothing_matrix", "beamlet_positions")

NO_GOAL = {"at_most": [1, 2], "weight": 0}  # a structure needs a shape, which this weight switches off


class Inputs:
    """The temporary files of one solve."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._labels: dict[str, str] = {}  # what the user knows each file as

    def case(self, case: FilePath | Mapping[str, object]) -> str:
        """Returns the command's argument for a case."""
        if isinstance(case, (str, os.PathLike)):
            return os.fspath(case)
        if not isinstance(case, Mapping) or not case or not all(isinstance(name, str) for name in case):
            raise InputError("give the case as a path, or as a dict from each structure's name to its dose matrix")
        # A protocol is the command's way to list plain matrices. The user's own then replaces its empty goals.
        structures: list[dict[str, object]] = [
            {"name": name, "matrix": self._matrix(matrix, f"the matrix of {_string(name)}"), **NO_GOAL}
            for name, matrix in case.items()
        ]
        return self._text("matrices.toml", self._toml({"structure": structures}), "the dict of matrices")

    def protocol(self, protocol: FilePath | Mapping[str, object]) -> str:
        """Returns the value of --protocol."""
        if isinstance(protocol, os.PathLike):
            return os.fspath(Path(protocol).absolute())  # so that it is never a built-in name
        if isinstance(protocol, Mapping):
            protocol = self._toml(protocol)
        elif not isinstance(protocol, str):
            raise InputError("give the protocol as a path, a built-in name, TOML text or a dict")
        elif "\n" not in protocol and ("=" not in protocol or os.path.exists(protocol)):
            return protocol
        return self._text("protocol.toml", protocol, "the protocol")

    def relabel(self, message: str) -> str:
        """Puts what the user gave in place of each temporary file's path."""
        for path, label in self._labels.items():
            message = message.replace(path, label)
        return message

    def _path(self, name: str, label: str) -> str:
        path = str(self._folder / name)
        self._labels[path] = label
        return path

    def _text(self, name: str, text: str, label: str) -> str:
        path = self._path(name, label)
        Path(path).write_bytes(text.encode(errors="backslashreplace"))
        return path

    def _matrix(self, matrix: Any, label: str) -> str:
        if isinstance(matrix, (str, os.PathLike)):
            return os.fspath(Path(matrix).absolute())
        name = f"matrix-{len(self._labels)}"
        try:
            if hasattr(matrix, "tocsr"):
                from scipy.sparse import save_npz  # SciPy is needed only by those who have its matrices

                path = self._path(name + ".npz", label)
                save_npz(path, matrix if matrix.format in ("csr", "csc", "coo") else matrix.tocsr(), compressed=False)
            else:
                path = self._path(name + ".npy", label)
                np.save(path, np.asarray(matrix), allow_pickle=False)
        except ValueError as cause:
            raise InputError(f"{label} is no matrix of numbers; give a NumPy array or a SciPy sparse matrix") from cause
        return path

    def _toml(self, protocol: Mapping[str, object]) -> str:
        top, tables = [], []
        for key, value in protocol.items():
            if isinstance(value, Mapping) and key != "prescription":
                value = [value]
            if isinstance(value, (list, tuple)) and all(isinstance(entry, Mapping) for entry in value):
                for entry in value:
                    tables += [f"[[{_string(str(key))}]]\n", *(self._line(*pair) for pair in entry.items())]
            else:
                top.append(self._line(key, value))
        return "".join(top + tables)

    def _line(self, key: object, value: object) -> str:
        if value is None:
            return ""
        if key in PATH_KEYS:
            value = self._matrix(value, f"the protocol's {key}")
        return f"{_string(str(key))} = {_literal(key, value)}\n"


def _literal(key: object, value: object) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, int):
        return json.dumps(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))  # inf and nan are TOML's spellings too
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(_literal(key, item) for item in value) + "]"
    if isinstance(value, Mapping) and key == "prescription":
        return "{" + ", ".join(f"{_string(str(name))} = {_literal(key, dose)}" for name, dose in value.items()) + "}"
    raise InputError(f"the protocol's {key} holds a {type(value).__name__}; give text, a number, a bool or a list")


def _string(text: str) -> str:
    """A JSON string is a TOML string, if it has neither surrogate pairs nor a bare DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
