#!/usr/bin/python3
"""Minimise the surprise with Ipopt and limited-memory Hessians, through its C interface."""
import ctypes
import sys
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p
from typing import Any

import numpy as np

import openblas
from harness import Products, Recorder, announce, command_line, uniform_start
from problem import Vector, load
from smooth import Smooth

LIBRARIES = ["libipopt.so", "libipopt.so.3", "libipopt.so.1"]

# matRad also sets mu_strategy = adaptive and limited_memory_initialization = scalar2, but Ipopt's defaults
# do as well or better on this model. The second line keeps it going until it is told to stop, within the bounds.
OPTIONS: dict[str, str | int | float] = {
    "hessian_approximation": "limited-memory",
    "tol": 1e-14, "acceptable_iter": 0, "max_iter": 10**9, "bound_relax_factor": 0.0, "print_level": 0, "sb": "yes",
}
# Ipopt's statuses from here down are mistakes in the call, not ends of an iteration.
FIRST_BAD_STATUS = -10

# The callbacks of IpStdCInterface.h. Bool is int up to 3.13 and bool later, so only its low byte is read.
Numbers, Bool = POINTER(c_double), ctypes.c_bool
Evaluate = CFUNCTYPE(c_int, c_int, Numbers, Bool, Numbers, c_void_p)
Intermediate = CFUNCTYPE(c_int, c_int, c_int, *[c_double] * 8, c_int, c_void_p)
Unused = CFUNCTYPE(c_int)


def open_library() -> tuple[ctypes.CDLL, str]:
    for name in LIBRARIES:
        try:
            return ctypes.CDLL(name), name
        except OSError:
            continue
    sys.exit("Ipopt's library is missing; install coinor-libipopt-dev")


def set_options(library: ctypes.CDLL, handle: c_void_p, options: dict[str, str | int | float]) -> None:
    for key, value in options.items():
        argument: c_char_p | c_int | c_double
        if isinstance(value, str):
            add, argument = library.AddIpoptStrOption, c_char_p(value.encode())
        elif isinstance(value, int):
            add, argument = library.AddIpoptIntOption, c_int(value)
        else:
            add, argument = library.AddIpoptNumOption, c_double(value)
        add.restype = Bool
        if not add(handle, key.encode(), argument):
            sys.exit(f"this Ipopt refuses the option {key} = {value}")


def solve(library: ctypes.CDLL, objective: Smooth, start: Vector, history: int) -> int:
    n, known_at, known_value = len(start), np.zeros(0), 0.0

    def value_at(x: Any) -> float:
        nonlocal known_at, known_value
        if not np.array_equal(point := np.ctypeslib.as_array(x, (n,)), known_at):
            known_at, known_value = point.copy(), objective.value(point)
        return known_value

    def value(_n: int, x: Any, _new: bool, out: Any, _data: Any) -> bool:
        out[0] = value_at(x)
        return True

    def gradient(_n: int, x: Any, _new: bool, out: Any, _data: Any) -> bool:
        value_at(x)
        np.ctypeslib.as_array(out, (n,))[:] = objective.gradient()
        return True

    # Named, so that they outlive the solve. There are no constraints and no Hessian to evaluate.
    on_value, on_gradient, nothing = Evaluate(value), Evaluate(gradient), Unused(lambda: True)
    on_iteration = Intermediate(lambda *_: not objective.recorder.finished())
    lower, upper = np.zeros(n), np.full(n, objective.problem.bound)
    library.CreateIpoptProblem.restype = c_void_p
    handle = c_void_p(library.CreateIpoptProblem(
        n, lower.ctypes.data_as(Numbers), upper.ctypes.data_as(Numbers), 0, None, None, 0, 0, 0,
        on_value, nothing, on_gradient, nothing, nothing))
    if not handle:
        sys.exit("Ipopt refuses the problem")
    set_options(library, handle, {**OPTIONS, "limited_memory_max_history": history})
    library.SetIntermediateCallback(handle, on_iteration)
    status = library.IpoptSolve(handle, start.ctypes.data_as(Numbers), None, None, None, None, None, None)
    library.FreeIpoptProblem(handle)
    return int(status)


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--history", type=int, default=6, help="the corrections that it remembers")
    arguments = parser.parse_args()
    openblas.restart_with(threads=1)  # as for L-BFGS-B
    library, name = open_library()
    announce(f"Ipopt from {name}, history {arguments.history}")
    problem = load(arguments.case, arguments.protocol)
    products, recorder = Products(problem.matrix, arguments.threads), Recorder(arguments)
    status = solve(library, Smooth(problem, products, recorder), uniform_start(problem, products), arguments.history)
    recorder.save()
    if status <= FIRST_BAD_STATUS:
        sys.exit(f"Ipopt failed with status {status}")


if __name__ == "__main__":
    main()
