"""What a solve raises and warns of."""


class Error(Exception):
    """A solve ended without a result."""


class InputError(Error, ValueError):
    """The case, the protocol or an option is wrong. The message names the place and the remedy."""


class CommandError(Error, RuntimeError):
    """A fault that is not the input's, such as a missing command or a full disk."""


class PlanWarning(UserWarning):
    """A solve ended as unmet, infeasible or stopped."""
