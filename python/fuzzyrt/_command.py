"""Runs the command, and sees that it never outlives the call."""

import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

import numpy as np

from ._errors import CommandError, InputError

EXIT_INPUT = 2
EXITS_WITH_RESULT = (0, 3, 4, 5)
ERROR_PREFIX = "fuzzyrt: "


def find() -> str:
    """Gives the command that FUZZYRT_COMMAND names, or else the package's own, or else that on the PATH."""
    if chosen := os.environ.get("FUZZYRT_COMMAND"):
        if command := shutil.which(chosen):
            return command
        raise CommandError(f"FUZZYRT_COMMAND is {chosen}, which is no program; give the command's path, or unset it")
    if command := _installed() or shutil.which("fuzzyrt"):
        return command
    raise CommandError(
        "the fuzzyrt command is not on the PATH, and this package was installed without it; pip install a release's"
        " wheel for your platform, or install Go from https://go.dev/dl and repeat your pip install with"
        " --force-reinstall --no-cache-dir")


def _installed() -> str | None:
    """Finds where pip put the wheel's command, which is on the PATH only in an activated environment."""
    site = Path(__file__).parent.parent
    name = "fuzzyrt.exe" if os.name == "nt" else "fuzzyrt"
    places = [site / "bin" / name]  # after pip's --target, whose record is wrong
    for distribution in metadata.distributions(name="fuzzyrt", path=[str(site)]):
        places += [site / file for file in distribution.files or [] if file.name == name]
    return next((str(path.resolve()) for path in places if path.is_file()), None)


def flags(options: Mapping[str, object]) -> Iterator[str]:
    """Spells max_iterations=5 as --max-iterations=5. Joined so, no value can pass for a flag."""
    for name, value in options.items():
        if value is None:
            continue
        if name == "time_limit" and not isinstance(value, str):
            value = f"{value:f}s" if isinstance(value, (float, np.floating)) else f"{value}s"
        elif isinstance(value, (list, tuple, range, np.ndarray)):
            value = ",".join(map(str, value))
        elif isinstance(value, os.PathLike):
            value = os.fspath(value)
        yield f"--{name.replace('_', '-')}={value}"


def run(arguments: list[str], show: Callable[[str], None], relabel: Callable[[str], str], keep_plan: bool) -> None:
    """Shows the command's output line by line, and raises its error if it leaves no result.

    When interrupted, it gives the command time to write its best plan if keep_plan is set.
    """
    try:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                   stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
    except OSError as cause:
        raise CommandError(f"cannot start {arguments[0]}: {cause.strerror}") from cause
    assert process.stdout is not None
    error, last = "", ""
    try:
        for last in process.stdout:
            if error or last.startswith(ERROR_PREFIX):
                error += last
            else:
                show(last)
        code = process.wait()
    finally:
        _stop(process, keep_plan)
    if code in EXITS_WITH_RESULT:
        return
    if not error:
        ending = f"signal {-code}" if code < 0 else f"exit status {code}"
        raise CommandError(f"the command ended with {ending}, perhaps for lack of memory: {last.strip()}")
    message = relabel(error.removeprefix(ERROR_PREFIX).rstrip())
    raise InputError(message) if code == EXIT_INPUT else CommandError(message)


def _stop(process: "subprocess.Popen[str]", keep_plan: bool) -> None:
    with process:
        try:
            if keep_plan and process.poll() is None:
                if os.name == "posix":  # on Windows this would kill it, and the console's Ctrl-C reaches it anyway
                    process.terminate()
                process.communicate()
        finally:  # also after a second interrupt
            process.kill()
            process.wait()


class _Terminated(BaseException):
    pass


@contextmanager
def cleaning_up_on_sigterm() -> Iterator[None]:
    """Lets SIGTERM, as from a job scheduler, unwind the block before it ends Python as it would have."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # tools such as timeout send two at once
        raise _Terminated

    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        if signal.signal(signal.SIGTERM, signal.SIG_DFL) == signal.SIG_IGN:
            signal.raise_signal(signal.SIGTERM)
