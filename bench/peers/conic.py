#!/usr/bin/env python3
"""Time fuzzyrt, Clarabel and HiGHS's interior-point method on one convex problem, and judge each plan by the files."""
import argparse
import json
import os
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from interior import METHODS
from results import Result, Terms, write_whole
from runs import HERE, PLAN_STATUSES, Arguments, Runner, json_lines
from terms import WEIGHTED_SUM, read


@dataclass
class Row:
    peer: str
    seconds: float  # of the whole process
    peak_bytes: int
    status: str
    software: str = ""
    iterations: int = 0
    solve_seconds: float | None = None  # without reading and stating the problem
    objective: float | None = None
    excess: float | None = None


def run(peer: str, runner: Runner, arguments: argparse.Namespace) -> Row:
    result, folder = Result(peer, arguments.cap), runner.scratch / peer
    folder.mkdir()
    if peer == "fuzzyrt":
        command = runner.solve(peer, "--tol", arguments.tol, "--time-limit", f"{arguments.cap}s")
        runner.timed(result, command, arguments.threads, (*PLAN_STATUSES, 3))
        saved = [json.loads(path.read_text(encoding="utf-8")) for path in folder.glob("result.json")]
        said = [dict(software=f"fuzzyrt {r['version']}", status=r["status"], iterations=r["iterations"],
                     solve_seconds=r["seconds"]["solve"]) for r in saved]
    else:
        script: Arguments = [sys.executable, HERE / "interior.py", peer, arguments.case, arguments.protocol]
        script += [folder / "fluence.txt", "--threads", arguments.threads, "--tol", arguments.tol]
        said = json_lines(runner.timed(result, [*script, "--cap", arguments.cap], arguments.threads))
    return Row(peer, result.seconds, result.peak_bytes, **(said or [dict(status=result.error or "over the cap")])[0])


def table(rows: list[Row]) -> str:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    lines = [["peer", "status", "process s", "solve s", "iterations", "peak MiB", "objective", "worst excess"]]
    lines.append(["---"] * len(lines[0]))
    lines += [[r.peer, r.status, f"{r.seconds:.2f}", cell(r.solve_seconds, ".2f"), str(r.iterations or "-"),
               str(r.peak_bytes >> 20), cell(r.objective, ".9g"), cell(r.excess, ".0e")] for r in rows]
    software = ", ".join(dict.fromkeys(r.software for r in rows if r.software))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{software}"


def main() -> None:
    everyone = ["fuzzyrt", *METHODS]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("case", type=Path, help="a TROTS file, or a matRad workspace in version 7")
    add("--protocol", default=WEIGHTED_SUM, help="that, or a TOML file of fuzzy goals")
    add("--peers", nargs="+", choices=everyone, default=everyone, help="which to run")
    add("--cap", type=int, default=900, help="the most seconds for each peer")
    add("--tol", type=float, default=1e-6, help="the relative gap at which each ends")
    add("--threads", type=int, default=len(os.sched_getaffinity(0)), help="for each peer")
    add("--fuzzyrt", type=Path, default="fuzzyrt", help="the binary")
    add("--json", type=Path, help="save the rows in this file too")
    arguments = parser.parse_args()
    for path in arguments.case, *([Path(arguments.protocol)] if arguments.protocol != WEIGHTED_SUM else []):
        if not path.is_file():
            parser.error(f"there is no file {path}")
    binary = arguments.fuzzyrt.resolve() if arguments.fuzzyrt.is_file() else arguments.fuzzyrt
    with tempfile.TemporaryDirectory() as scratch:
        terms = Terms(str(arguments.case), 0, arguments.protocol, arguments.threads, "")
        runner = Runner(terms, arguments.protocol, binary, Path(scratch))
        rows = [run(peer, runner, arguments) for peer in dict.fromkeys(arguments.peers)]
        statement = read(arguments.case, arguments.protocol)  # only now, or the peers would inherit its memory
        for row in rows:
            if (fluence := Path(scratch, row.peer, "fluence.txt")).exists():
                objective, excess = statement.judge(np.loadtxt(fluence, ndmin=1))
                row.objective, row.excess = (objective, excess) if np.isfinite(objective + excess) else (None, None)
    print(f"{table(rows)}; threads: {arguments.threads}; cap: {arguments.cap} s")
    if arguments.json:
        write_whole(arguments.json, json.dumps([asdict(row) for row in rows]) + "\n")


if __name__ == "__main__":
    try:
        main()
    except OSError as failure:
        sys.exit(f"conic.py: {failure}")
