"""A convex problem as terms on matrices, read from the files with no code of fuzzyrt's, and the judge of a fluence."""
import sys
import tomllib
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp

from problem import TROTS_MAX_FLUENCE, Vector, as_dose, fold, hdf5_matrix, phi, readers_of, sides_of

WEIGHTED_SUM = "weighted-sum"


class Cost(Enum):
    """The first four are TROTS's types. The others are sums over ramps."""
    EXTREME, QUADRATIC, EUD, LTCP, OPEN_RAMP, RAMP = range(1, 7)


@dataclass
class Term:
    """An objective with a weight, or else a constraint with a bound. Its sign is −1 if more is better."""
    cost: Cost
    sign: float = 1
    parameters: tuple[float, ...] = ()  # of a ramp: its knee and its signed width
    weight: float = 0
    bound: float | None = None


@dataclass
class Block:
    """Terms on the values matrix·x + offset. A quadratic's offset is its linear part."""
    matrix: sp.csr_matrix
    offset: Vector
    constant: float = 0
    terms: list[Term] = field(default_factory=list)

    def value(self, term: Term, x: Vector) -> float:
        values = self.matrix @ x + self.offset
        first, second, *_ = *term.parameters, 0.0, 0.0
        match term.cost:
            case Cost.EXTREME:
                return term.sign * float((term.sign * values).max())
            case Cost.QUADRATIC:
                return float(x @ (values + self.offset)) / 2 + self.constant
            case Cost.EUD:
                return float(np.mean(np.maximum(values, 0) ** first) ** (1 / first))
            case Cost.LTCP:
                return float(np.exp(-second * (values - first)).mean())
        shares = np.maximum((values - first) / second, 0)
        if term.cost == Cost.OPEN_RAMP:
            return float(shares @ shares)
        return float(phi(shares).sum()) if shares.max() < 1 else np.inf


@dataclass
class Statement:
    blocks: list[Block]
    max_fluence: float = np.inf

    def judge(self, x: Vector) -> tuple[float, float]:
        """The objective, and the worst excess over a constraint as a share of its bound."""
        x, objective, excess = np.clip(x, 0, self.max_fluence), 0.0, 0.0
        for block in self.blocks:
            for term in block.terms:
                if term.bound is None:
                    objective += term.sign * term.weight * block.value(term, x)
                else:
                    excess = max(excess, term.sign * (block.value(term, x) - term.bound) / (abs(term.bound) or 1))
        return objective, excess


def read(case: Path, protocol: str) -> Statement:
    return read_sum(case) if protocol == WEIGHTED_SUM else read_goals(case, Path(protocol))


def read_goals(case: Path, protocol: Path) -> Statement:
    goals, readers = tomllib.loads(protocol.read_text(encoding="utf-8")), readers_of(case)
    known = {"name", "triangle", "trapezoid", "at_most", "at_least", "weight", "mean_weight"}
    unknown = set(goals) - {"structure", "max_fluence", "per_structure"}
    if unknown := unknown.union(*(set(goal) - known for goal in goals.get("structure", []))):
        sys.exit(f"{protocol}: these peers do not know {', '.join(sorted(unknown))}; give fuzzy goals alone")
    blocks: dict[str, Block] = {}
    for goal in goals["structure"]:
        if (name := fold(goal["name"])) not in readers:
            sys.exit(f"{case} has no structure {goal['name']!r}; use a protocol with the case's own names")
        block = blocks[name] = blocks.get(name) or Block(*readers[name]())
        weight = goal.get("weight", 1) / (block.matrix.shape[0] if goals.get("per_structure") else 1)
        for side, (knee, edge) in sided(goal) if weight else ():
            if knee == edge:
                block.terms.append(Term(Cost.EXTREME, side, bound=knee))
            elif np.isinf(edge):
                block.terms.append(Term(Cost.OPEN_RAMP, 1, (knee, side), weight))
            else:
                block.terms.append(Term(Cost.RAMP, 1, (knee, edge - knee), weight))
        if goal.get("mean_weight"):
            mean = Block(sp.csr_matrix(block.matrix.mean(axis=0)), block.offset.mean(keepdims=True))
            blocks.setdefault(f"{name} mean", mean).terms.append(Term(Cost.EXTREME, weight=goal["mean_weight"]))
    return Statement(list(blocks.values()), goals.get("max_fluence", TROTS_MAX_FLUENCE))


def sided(goal: dict[str, Any]) -> list[tuple[int, tuple[float, float]]]:
    """Each of a goal's ramps, after −1 if it lies below the plateau and 1 if above."""
    if not {"triangle", "trapezoid", "at_most", "at_least"} & set(goal):
        return []
    return list(zip([1] if "at_most" in goal else [-1, 1], sides_of(goal)))


def read_sum(case: Path) -> Statement:
    blocks: dict[int, Block] = {}
    beamlets, matrices, entries = (hdf5_tables if h5py.is_hdf5(case) else v7_tables)(case)
    for entry in entries:
        numbers = {key: np.ravel(value).astype(float) for key, value in entry.items()}
        if not numbers["Active"][0]:
            continue
        if numbers["Type"][0] > Cost.LTCP.value:
            sys.exit(f"{case} has a dose-volume entry or a chain, which no convex solver can state")
        term = Term(Cost(int(numbers["Type"][0])), 1 if numbers["Minimise"][0] else -1, tuple(numbers["Parameters"]))
        if numbers["IsConstraint"][0]:
            term.bound = numbers["Objective"][0]
        else:
            term.weight = numbers["Weight"][0]
        if (index := int(numbers["dataID"][0]) - 1) not in blocks:
            data, square = matrices[index], term.cost == Cost.QUADRATIC
            matrix, offset = as_dose(data["A"], data["b"], beamlets)
            blocks[index] = Block(matrix[:beamlets], offset[:beamlets], np.sum(data["c"])) if square else Block(
                matrix, offset)
        blocks[index].terms.append(term)
    return Statement(list(blocks.values()))


MATRIX_FIELDS = "A", "b", "c"
ENTRY_FIELDS = "dataID", "Type", "Minimise", "Parameters", "Objective", "Weight", "Active", "IsConstraint"
Tables = tuple[int, list[dict[str, Any]], Iterator[dict[str, Any]]]


def v7_tables(case: Path) -> Tables:
    saved = scipy.io.loadmat(case, variable_names=["data", "problem"], struct_as_record=False)
    data = saved["data"].item()
    matrices = [{key: getattr(m, key) for key in MATRIX_FIELDS} for m in data.matrix.flat]
    entries = ({key: getattr(e, key) for key in ENTRY_FIELDS} for e in saved["problem"].flat)
    return int(data.misc.item().real.item()), matrices, entries


def hdf5_tables(case: Path) -> Tables:
    file = h5py.File(case)

    def records(table: h5py.Group, keys: tuple[str, ...]) -> Iterator[dict[str, Any]]:
        for references in zip(*(table[key][()].flat for key in keys)):
            yield {key: hdf5_matrix(file[reference]) for key, reference in zip(keys, references)}

    matrices = list(records(file["data/matrix"], MATRIX_FIELDS))
    return int(file["data/misc/real"][()].item()), matrices, records(file["problem"], ENTRY_FIELDS)
