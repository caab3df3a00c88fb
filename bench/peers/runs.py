"""Run one peer as a process of its own under one clock, and have its plans judged afterwards."""
import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openblas
from results import ACCURACIES, Curve, Result, Terms

HERE = Path(__file__).resolve().parent
GRACE = 3.0  # seconds past the cap before a peer is ended; nothing that it finds in them counts
PLAN_STATUSES = (0, 4)  # fuzzyrt's: optimal, stopped

Arguments = list[str | Path | int | float]


class Failure(Exception):
    """A peer gave no result."""


def output_of(command: Arguments, statuses: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode not in statuses:
        raise Failure(complaint(done.stderr))
    return done.stdout


def complaint(stderr: str) -> str:
    """The line that says what went wrong: fuzzyrt and Octave mark it, and Python ends with it."""
    lines = stderr.strip().splitlines() or ["it failed without a message"]
    return next((line for line in lines if line.startswith(("fuzzyrt: ", "error: "))), lines[-1])


def json_lines(text: str) -> list[Any]:
    return [json.loads(line) for line in text.splitlines() if line.startswith(("{", "[")) and line.endswith(("}", "]"))]


def proofs_in(lines: list[Any], cap: float) -> Curve:
    proven = [line for line in lines if line.get("relative_gap") is not None and line["process_seconds"] <= cap]
    return [(line["process_seconds"], line["relative_gap"]) for line in proven]


@dataclass
class Runner:
    """Runs peers on the terms of one folder. It never loads the case: a child inherits its parent's peak memory."""

    terms: Terms
    protocol: Path | str
    fuzzyrt: Path
    scratch: Path

    def timed(self, result: Result, command: Arguments, blas_threads: int, statuses: tuple[int, ...] = (0,)) -> str:
        """Run a peer for at most its cap, note its time and memory, and return its standard output."""
        out, errors = self.scratch / "stdout", self.scratch / "stderr"
        with out.open("w") as stdout, errors.open("w") as stderr:
            began = time.monotonic()
            process = subprocess.Popen([repr(began) if part == "BEGAN" else str(part) for part in command],
                                       stdout=stdout, stderr=stderr, env=openblas.environment(blas_threads))
        waiter = threading.Thread(target=os.waitid, args=(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT))
        waiter.start()
        try:
            waiter.join(result.cap + GRACE)
            result.seconds, in_time = time.monotonic() - began, not waiter.is_alive()
        finally:
            os.kill(process.pid, signal.SIGKILL)  # harmless once it has ended, since it is not yet reaped
            waiter.join()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        result.peak_bytes = usage.ru_maxrss << 10
        if in_time and process.returncode not in statuses:
            result.error = f"exit status {process.returncode}: {complaint(errors.read_text())}"
        return out.read_text()

    def script(self, name: str) -> Arguments:
        return [sys.executable, HERE / f"{name}.py", self.terms.case, self.protocol]

    def judge(self, files: list[Path]) -> list[list[tuple[float, float | None]]]:
        return json_lines(output_of([*self.script("judge"), *files]))

    def gap_of(self, surprise: float | None) -> float:
        return math.inf if surprise is None else self.terms.gap(surprise)

    def read_lines(self, result: Result, output: str) -> None:
        lines = json_lines(output)
        result.software = next((line["software"] for line in lines if "software" in line), "")
        result.step_seconds = [line["step_seconds"] for line in lines if "step_seconds" in line]
        result.proofs = proofs_in(lines, result.cap)

    def python(self, result: Result, blas_threads: int, until: float, *options: str | int) -> None:
        plans = self.scratch / f"{result.peer}.f64"
        plans.touch()
        enough = self.terms.surprise_at(0.999 * until)  # a hair lower, for rounding
        command = [*self.script(result.peer), "--plans", plans, "--threads", self.terms.threads, "--cap", result.cap]
        command += ["--enough", enough, "--began", "BEGAN", *options]
        self.read_lines(result, self.timed(result, command, blas_threads))
        judged = ((seconds, self.gap_of(surprise)) for seconds, surprise in self.judge([plans])[0])
        result.plans = [(seconds, gap) for seconds, gap in judged if seconds <= result.cap and gap < math.inf]

    def octave(self, result: Result, iterations: int) -> None:
        matrix = self.scratch / "matrix.mat"
        output_of([*self.script("export"), matrix])
        command: Arguments = ["octave-cli", "--norc", "--no-history", HERE / "thesis_step.m", matrix, iterations]
        self.read_lines(result, self.timed(result, command, self.terms.threads))
        kernel = openblas.environment(1).get("OPENBLAS_CORETYPE", "")
        if not result.error and kernel not in result.software:
            raise Failure(f"Octave does not run OpenBLAS's {kernel} kernel: {result.software}")

    def solve(self, name: str, *options: str | Path | int | float) -> Arguments:
        return [self.fuzzyrt, "solve", self.terms.case, "--protocol", self.protocol, "--threads", self.terms.threads,
                "--out", self.scratch / name, *options]

    def ours(self, result: Result, backend: str) -> None:
        """Times come from fuzzyrt's trace, and are believed once the judge has seen the plans behind them."""
        trace, options = self.scratch / "trace.jsonl", ("--backend", backend, "--tol", min(ACCURACIES))
        command = self.solve("timed", *options, "--trace", trace, "--time-limit", f"{result.cap}s")
        self.timed(result, command, self.terms.threads, PLAN_STATUSES)
        if result.error:
            return
        record = json.loads((self.scratch / "timed" / "result.json").read_text(encoding="utf-8"))
        lines = [line for line in json_lines(trace.read_text()) if line["process_seconds"] <= result.cap]
        claims = [(line["iteration"], line["process_seconds"], self.gap_of(line["objective"])) for line in lines]
        # The iteration at which each accuracy is claimed, with the finest that it claims.
        claimed = {next((k for k, _, gap in claims if gap <= accuracy), None): accuracy for accuracy in ACCURACIES}
        claimed.pop(None, None)
        folders = ["timed" if k == record["iterations"] else f"until-{k}" for k in claimed]
        for k, folder in zip(claimed, folders):
            if folder != "timed":
                output_of(self.solve(folder, *options, "--max-iterations", str(k)), PLAN_STATUSES)
        final, *others = self.judge([self.scratch / folder / "fluence.txt" for folder in ["timed", *folders]])
        if not agree(final[0][1], record["objective"]):
            raise Failure(f"its plan has a surprise of {final[0][1]}, not {record['objective']}")
        for (k, accuracy), judged in zip(claimed.items(), others):
            if (gap := self.gap_of(judged[0][1])) > accuracy:
                raise Failure(f"its plan at iteration {k} has a gap of {gap:.3g}, where the trace claims {accuracy:g}")
        result.software = f"fuzzyrt {record['version']}, backend {record['backend']}, {record['isa']}"
        result.plans = [(seconds, gap) for _, seconds, gap in claims if gap < math.inf]
        result.proofs = proofs_in(lines, result.cap)


def agree(judged: float | None, claimed: float | None) -> bool:
    if judged is None or claimed is None:
        return judged is claimed
    return math.isclose(judged, claimed, rel_tol=1e-9, abs_tol=1e-9)
