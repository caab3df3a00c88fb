#!/usr/bin/env python3
"""Solve one problem by Clarabel or by HiGHS's interior-point method, save the fluence, and print a line of JSON."""
import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from problem import Vector
from programme import Affine, Cones, Programme, stack, state
from terms import read

Answer = tuple[str, str, int, Vector]  # the software, its status, its iterations and its variables


def by_clarabel(p: Programme, method: str, threads: int, tolerance: float, seconds: float) -> Answer:
    import clarabel
    count, cones = len(p.lower), list(p.cones)
    for sign, bounds in (1, p.lower), (-1, p.upper):
        rows = (Affine(sp.eye(count, format="csr"), -bounds) * sign).pick(np.flatnonzero(np.isfinite(bounds)))
        cones += [Cones("nonnegative", rows, len(rows))] if len(rows) else []
    make = {
        "zero": lambda c: clarabel.ZeroConeT(c.size), "nonnegative": lambda c: clarabel.NonnegativeConeT(c.size),
        "second-order": lambda c: clarabel.SecondOrderConeT(c.size), "power": lambda c: clarabel.PowerConeT(c.exponent),
        "exponential": lambda _: clarabel.ExponentialConeT(),
    }
    square = sp.csc_matrix((count, count))
    for first, block in p.squares:
        place = sp.eye(block.shape[0], count, first)
        square += place.T @ block @ place
    settings, rows = clarabel.DefaultSettings(), stack([c.rows for c in cones], count)
    settings.verbose, settings.time_limit, settings.max_iter = False, seconds, 1000
    settings.direct_solve_method, settings.max_threads = method, threads
    settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    found = clarabel.DefaultSolver(
        sp.triu(square, format="csc"), p.cost.shaped(1, count).matrix.toarray()[0], -rows.matrix.tocsc(), rows.offset,
        [make[c.kind](c) for c in cones for _ in range(len(c.rows) // c.size)], settings).solve()
    return f"Clarabel {clarabel.__version__}", str(found.status), found.iterations, np.array(found.x)


def by_highs(p: Programme, method: str, threads: int, tolerance: float, seconds: float) -> Answer:
    import highspy
    highs, count = highspy.Highs(), len(p.lower)
    if p.squares or any(c.kind not in ("zero", "nonnegative") for c in p.cones):
        return f"HiGHS {highs.version()}", "cannot state it", 0, np.zeros(0)
    options = dict(output_flag=False, solver=method, run_crossover="off", threads=threads, time_limit=seconds,
                   ipm_optimality_tolerance=tolerance)
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            sys.exit(f"this HiGHS does not take {name} = {value}")
    rows = stack([c.rows for c in p.cones], count)
    room = np.concatenate([np.full(len(c.rows), 0 if c.kind == "zero" else np.inf) for c in p.cones])
    highs.addVars(count, p.lower, p.upper)
    highs.changeColsCost(count, np.arange(count), p.cost.shaped(1, count).matrix.toarray()[0])
    m = rows.matrix
    highs.addRows(len(rows), -rows.offset, room - rows.offset, m.nnz, m.indptr, m.indices, m.data)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    return f"HiGHS {highs.version()}", status, highs.getInfo().ipm_iteration_count, np.array(
        highs.getSolution().col_value)


# Clarabel has two ways to factor, and neither is always the faster.
METHODS = {"clarabel-faer": by_clarabel, "clarabel-qdldl": by_clarabel, "highs-ipx": by_highs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=METHODS)
    parser.add_argument("case", type=Path)
    parser.add_argument("protocol", help="weighted-sum, or a TOML file of fuzzy goals")
    parser.add_argument("fluence", type=Path, help="where to save it")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--tol", type=float, default=1e-6)
    parser.add_argument("--cap", type=float, default=np.inf, help="stop after this many seconds")
    arguments, began = parser.parse_args(), time.monotonic()
    statement = read(arguments.case, arguments.protocol)
    programme, stated = state(statement), time.monotonic()
    software, status, iterations, z = METHODS[arguments.method](
        programme, arguments.method.split("-")[1], arguments.threads, arguments.tol,
        max(0.0, arguments.cap - (stated - began)))
    seconds = time.monotonic() - stated
    if len(z):
        np.savetxt(arguments.fluence, programme.unit * z[:statement.blocks[0].matrix.shape[1]])
    print(json.dumps(dict(software=software, status=status, iterations=iterations, solve_seconds=seconds)))


if __name__ == "__main__":
    main()
