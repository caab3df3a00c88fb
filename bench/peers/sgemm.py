#!/usr/bin/python3
"""Measure OpenBLAS's best sgemm rate with its AVX2 (Haswell) and AVX-512 (SkylakeX) kernels."""
import argparse
import itertools
import subprocess
import sys
import time

import numpy as np
from scipy.linalg.blas import sgemm

import openblas


def best_rate(sizes: list[int], seconds: float) -> tuple[float, str]:
    """The GFLOP/s of the fastest single call, over square sizes and both layouts of B, and which that was."""
    best, random = (0.0, ""), np.random.default_rng(0)
    for n, transposed in itertools.product(sizes, (False, True)):
        a, b, c = (random.random((n, n), dtype=np.float32).T for _ in range(3))
        end = time.perf_counter() + seconds
        while (began := time.perf_counter()) < end:
            sgemm(-1.0, a, b, 1.0, c, trans_b=transposed, overwrite_c=True)
            rate = 2 * n**3 / (time.perf_counter() - began) / 1e9
            best = max(best, (rate, f"n = {n}, {'NT' if transposed else 'NN'}"))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--sizes", type=int, nargs="+", default=[768, 1536, 3072, 4608])
    parser.add_argument("--seconds", type=float, default=1.0, help="for each size and layout")
    parser.add_argument("--as-loaded", action="store_true", help="measure only what the environment chooses")
    arguments = parser.parse_args()
    if arguments.as_loaded:
        library, (rate, call) = openblas.running(), best_rate(arguments.sizes, arguments.seconds)
        print(f"{library}: {rate:.1f} GFLOP/s at {call}")
        return
    for kernel, threads in itertools.product(openblas.usable_kernels() or [""], arguments.threads):
        command = [sys.executable, *sys.argv, "--as-loaded"]
        if status := subprocess.run(command, env=openblas.environment(threads, kernel)).returncode:
            sys.exit(status)


if __name__ == "__main__":
    main()
