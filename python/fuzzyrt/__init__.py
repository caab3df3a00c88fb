"""Plans radiotherapy fluence from fuzzy dose goals, by calling the fuzzyrt command.

    plan = fuzzyrt.solve("patient.mat", "goals.toml")
    plan.status, plan.fluence, plan.statistics["PTV"].d95
"""

from ._errors import CommandError, Error, InputError, PlanWarning
from ._plan import Criterion, Plan, Segment, Statistics, Status
from ._solve import solve

__all__ = [
    "CommandError", "Criterion", "Error", "InputError", "Plan", "PlanWarning", "Segment", "Statistics", "Status",
    "solve",
]
