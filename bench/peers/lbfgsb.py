#!/usr/bin/python3
"""Minimise the surprise with SciPy's L-BFGS-B."""
import numpy as np
import scipy
from scipy.optimize import Bounds, minimize

import openblas
from harness import Products, Recorder, announce, command_line, uniform_start
from problem import Vector, load
from smooth import Smooth


class Finished(Exception):
    """SciPy 1.10 has no other way to stop from a callback."""


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--history", type=int, default=25, help="the corrections that it remembers; SciPy has 10")
    arguments = parser.parse_args()
    openblas.restart_with(threads=1)  # its idle threads would spin on the cores that the products need
    announce(f"SciPy {scipy.__version__}, history {arguments.history}")
    problem = load(arguments.case, arguments.protocol)
    products, recorder = Products(problem.matrix, arguments.threads), Recorder(arguments)
    objective = Smooth(problem, products, recorder)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        value = objective.value(x)
        if recorder.finished():
            raise Finished
        return value, objective.gradient()

    x, value = uniform_start(problem, products), np.inf
    options = {"maxcor": arguments.history, "ftol": 0, "gtol": 0, "maxiter": 10**9, "maxfun": 10**9, "maxls": 50}
    try:
        while True:  # a failed line search ends a run, and a fresh memory often gets further
            result = minimize(value_and_gradient, x, jac=True, method="L-BFGS-B", options=options,
                              bounds=Bounds(np.zeros_like(x), np.full_like(x, problem.bound)))
            if result.fun >= value:
                break
            x, value = result.x, result.fun
    except Finished:
        pass
    recorder.save()


if __name__ == "__main__":
    main()
