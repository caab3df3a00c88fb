"""The objective for solvers that need it finite everywhere."""
import numpy as np

from harness import Products, Recorder
from problem import Problem, Vector, phi, phi_curvature, phi_slope

# The share of a ramp at a membership of 0.05. Beyond it, φ goes on as its own Taylor quadratic.
JOIN = 0.95


class Smooth:
    """The continued surprise and its gradient. Every point that is tried is offered to the recorder."""

    def __init__(self, problem: Problem, products: Products, recorder: Recorder) -> None:
        self.problem, self.products, self.recorder = problem, products, recorder
        self.slopes = np.zeros(0)

    def value(self, x: Vector) -> float:
        p, dose = self.problem, self.products.mul(x)
        used = np.maximum(p.shares(dose), 0)
        ending = np.where(p.endless, 0, used)
        e = np.minimum(ending, JOIN)
        beyond, slope = ending - e, phi_slope(e)
        terms = phi(e)
        if continued := beyond.any():
            rise = beyond * phi_curvature(np.array([JOIN]))
            terms, slope = terms + beyond * (slope + rise / 2), slope + rise
        terms, slope = np.where(p.endless, used ** 2, terms), np.where(p.endless, 2 * used, slope)
        self.slopes, total = p.weight * p.slope * slope, float(p.weight @ terms)
        self.recorder.offer(x, p.surprise(dose) if continued else total)
        return total

    def gradient(self) -> Vector:
        """At the point last given to value."""
        return self.products.mul_transposed(self.problem.per_voxel(self.slopes))
