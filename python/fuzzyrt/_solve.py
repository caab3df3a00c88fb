"""The package's one function."""

import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

from . import _command
from ._errors import InputError, PlanWarning
from ._inputs import FilePath, Inputs
from ._plan import Plan, Status, read_plan


def solve(
    case: FilePath | Mapping[str, object],
    protocol: FilePath | Mapping[str, object] | None = None,
    *,
    out: FilePath | None = None,
    progress: bool = True,
    **options: object,
) -> Plan:
    """Finds the plan that best meets a protocol.

    Args:
        case: the path of anything that `fuzzyrt solve` reads, or a dict from each structure's name to
            its NumPy or SciPy matrix, with a row per voxel and a column per beamlet, in Gy per unit of fluence.
        protocol: a path, a built-in name, TOML text, or a dict laid out as that text. None leaves the
            choice to the command, as without --protocol.
        out: a folder in which to keep the report and the other results.
        progress: whether to show the command's output on sys.stderr as it comes.
        options: the command's flags, such as tol=1e-4, segments=90 or time_limit="5m" (a number is in seconds).

    Returns:
        The plan, whatever its status. Any status but optimal and met also gives a PlanWarning.

    Raises:
        InputError: the case, the protocol or an option is wrong.
        CommandError: the command is missing, or failed for another cause.
    """
    command = _command.find()
    if isinstance(case, Mapping) and protocol is None:
        raise InputError("plain matrices have no prescription; give a protocol as text, a dict or a path")
    if out == "":
        raise InputError("out is empty; name a folder, or leave it out")
    kept = out is not None
    with _command.cleaning_up_on_sigterm(), tempfile.TemporaryDirectory(prefix="fuzzyrt-") as scratch:
        inputs = Inputs(Path(scratch))
        folder = Path(scratch, "plan") if out is None else Path(out).absolute()
        if protocol is not None:
            options["protocol"] = inputs.protocol(protocol)
        flags = _command.flags({**options, "out": folder})

        def show(line: str) -> None:
            if progress and (kept or str(folder) not in line):  # never point to a report that is about to go
                print(inputs.relabel(line), end="", file=sys.stderr, flush=True)

        _command.run([command, "solve", *flags, "--", inputs.case(case)], show, inputs.relabel, keep_plan=kept)
        plan = read_plan(folder, kept)
    if not plan.ok:
        warnings.warn(f"{plan.status}: {_shortfall(plan)}", PlanWarning, stacklevel=2)
    return plan


def _shortfall(plan: Plan) -> str:
    if plan.status is Status.INFEASIBLE:
        return "no plan meets the goals of " + ", ".join(plan.conflict)
    if plan.status is Status.UNMET:
        missed = "; ".join(f"{c.structure} {c.require}" for c in plan.criteria if c.met is False)
        return f"the plan misses {missed}" if missed else "the segments break a limit; see the plan's warnings"
    return f"{plan.reason}; " + ("there is no fluence" if plan.fluence is None else "the fluence is the best so far")
