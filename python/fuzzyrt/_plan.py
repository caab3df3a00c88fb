"""The result of a solve, from the command's result.json, fluence.txt and segments.csv."""

import csv
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import CommandError

FORMAT_VERSION = 1


class Status(StrEnum):
    """How a solve ended. Each member equals its text: plan.status == "optimal"."""

    OPTIMAL = "optimal"  # proven to be within the tolerance of the best plan
    MET = "met"  # every criterion holds, and segments give each voxel a dose that its goal allows
    UNMET = "unmet"  # there is a plan, and that is not so
    INFEASIBLE = "infeasible"  # it is proven that no plan exists
    STOPPED = "stopped"  # by a limit, a signal or a stall, with the best plan so far


@dataclass(frozen=True)
class Criterion:
    """What the plan gives one criterion, over the whole contour."""

    structure: str
    require: str
    priority: int
    limit: float
    aim: float  # NaN if it has none
    value: float
    unit: str  # of all three
    met: bool | None  # None if the criterion was skipped, or there is no dose


@dataclass(frozen=True)
class Statistics:
    """What the plan gives one structure. Doses are in Gy, and NaN stands for what does not apply."""

    name: str
    voxels: int
    target: bool
    in_protocol: bool
    prescribed: float
    min: float
    mean: float
    max: float
    d98: float
    d95: float
    d50: float
    d2: float
    v95: float  # the percentage that gets 95% of the prescribed dose
    homogeneity_index: float
    mean_membership: float
    mean_surprise: float
    outside_support: int  # voxels with a dose that the goal does not allow
    conformity_index: float = math.nan  # Paddick's, of a target in a case with a body
    gradient_index: float = math.nan


@dataclass(frozen=True, eq=False)
class Segment:
    """One shape of the collimator. The arrays have an entry for each open leaf pair, in the beam's eye view."""

    beam: int  # counted from 1
    weight: float
    row_mm: NDArray[np.float64] = field(repr=False)
    left_mm: NDArray[np.float64] = field(repr=False)
    right_mm: NDArray[np.float64] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Plan:
    """The result of a solve. NaN stands for a number that is not finite or not known."""

    status: Status
    fluence: NDArray[np.float64] | None = field(repr=False)  # None if infeasible, or stopped while reading
    objective: float
    lower_bound: float
    relative_gap: float
    criteria: tuple[Criterion, ...]  # in the protocol's order
    statistics: Mapping[str, Statistics] = field(repr=False)  # by the structure's name in the case
    reason: str | None  # why it stopped
    conflict: tuple[str, ...]  # if infeasible, the structures whose goals cannot all be met
    widening: str | None = field(repr=False)  # if infeasible, a protocol that admits a plan
    warnings: tuple[str, ...]
    folder: Path | None  # of the report, if it was kept
    record: Mapping[str, Any] = field(repr=False)  # all of result.json
    segments: tuple[Segment, ...] = field(default=(), repr=False)  # if they were asked for; they add up to the fluence

    @property
    def ok(self) -> bool:
        """Whether the status is optimal or met."""
        return self.status in (Status.OPTIMAL, Status.MET)


def read_plan(folder: Path, kept: bool) -> Plan:
    try:
        record = json.loads((folder / "result.json").read_bytes())
    except (OSError, ValueError) as cause:
        raise CommandError(f"the command left no result that can be read: {cause}") from cause
    if record["format_version"] > FORMAT_VERSION:
        raise CommandError(f"fuzzyrt {record['version']} is newer than this package; install that release's own")
    fluence = folder / "fluence.txt"
    return Plan(
        status=Status(record["status"]),
        fluence=np.array(fluence.read_text().split(), dtype=np.float64) if fluence.exists() else None,
        objective=_number(record["objective"]),
        lower_bound=_number(record["lower_bound"]),
        relative_gap=_number(record["relative_gap"]),
        criteria=tuple(Criterion(**_fields_of(Criterion, entry)) for entry in record.get("criteria", ())),
        statistics={s["name"]: Statistics(**_fields_of(Statistics, s)) for s in record["structures"] or ()},
        reason=record.get("reason"),
        conflict=tuple(record.get("conflict", ())),
        widening=record.get("widening", {}).get("protocol"),
        warnings=tuple(record["warnings"] or ()),
        folder=folder if kept else None,
        record=record,
        segments=_read_segments(folder / "segments.csv") if "segments" in record else (),
    )


def _read_segments(path: Path) -> tuple[Segment, ...]:
    lines = csv.DictReader(path.read_text().splitlines())
    segments = []
    for (beam, _, weight), pairs in groupby(lines, key=lambda line: (line["beam"], line["segment"], line["weight"])):
        places = np.array([[pair["row_mm"], pair["left_mm"], pair["right_mm"]] for pair in pairs], dtype=np.float64)
        segments.append(Segment(int(beam), float(weight), *places.T))
    return tuple(segments)


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _fields_of(kind: type, entry: Mapping[str, Any]) -> dict[str, Any]:
    return {f.name: _number(entry.get(f.name)) if f.type is float else entry[f.name] for f in fields(kind)}
