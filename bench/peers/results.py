"""What a comparison saves: its terms, and a result for each peer."""
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

ACCURACIES = (1e-3, 1e-4, 1e-6)

# Pairs of seconds and relative gap, in the order of time.
Curve = list[tuple[float, float]]


@dataclass
class Terms:
    """What every peer in one folder was given, and the optimum that they are judged against."""

    case: str
    case_bytes: int
    protocol: str
    threads: int
    cpu: str
    optimum: float = field(default=0.0, compare=False)  # a proven lower bound
    optimum_gap: float = field(default=0.0, compare=False)

    def gap(self, surprise: float) -> float:
        return (surprise - self.optimum) / (1 + self.optimum)

    def surprise_at(self, gap: float) -> float:
        return self.optimum + gap * (1 + self.optimum)


@dataclass
class Result:
    """One peer's run."""

    peer: str
    cap: float
    software: str = ""
    seconds: float = 0.0  # of the whole process
    peak_bytes: int = 0
    plans: Curve = field(default_factory=list)  # against the optimum
    proofs: Curve = field(default_factory=list)  # against the peer's own bound, if it has one
    step_seconds: list[float] = field(default_factory=list)
    error: str = ""


def first_within(curve: Curve, accuracy: float) -> float | None:
    return next((seconds for seconds, gap in curve if gap <= accuracy), None)


def write_whole(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, encoding="utf-8")
    os.replace(partial, path)


def save(path: Path, record: Terms | Result) -> None:
    write_whole(path, json.dumps(asdict(record), allow_nan=False) + "\n")
