"""Choose OpenBLAS's kernel and threads for a new process, and check them from inside it."""
import ctypes
import os
import sys
from pathlib import Path

# OpenBLAS falls back on slow kernels for processors newer than itself. The widest comes first.
KERNELS = {"avx512f": "SkylakeX", "avx2": "Haswell"}


def usable_kernels() -> list[str]:
    flags = Path("/proc/cpuinfo").read_text().split()
    return [kernel for flag, kernel in KERNELS.items() if flag in flags]


def environment(threads: int, kernel: str | None = None) -> dict[str, str]:
    """For a process that is to run the kernel, by default the widest. OpenBLAS reads it only as it loads."""
    chosen = {"OPENBLAS_NUM_THREADS": str(threads), "OMP_NUM_THREADS": str(threads)}
    if kernel := kernel or next(iter(usable_kernels()), None):
        chosen["OPENBLAS_CORETYPE"] = kernel
    return {**os.environ, **chosen}


def restart_with(threads: int) -> None:
    """Start this script anew if its environment is not the one for that many threads."""
    if (wanted := environment(threads)) != dict(os.environ):
        os.execve(sys.executable, [sys.executable, *sys.argv], wanted)


def running() -> str:
    """Describe the OpenBLAS that this process has loaded. Exit if its kernel is not the one asked for."""
    loaded = [line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "libopenblas" in line]
    if not loaded:
        sys.exit("SciPy does not run on OpenBLAS here; install libopenblas0-pthread")
    library = ctypes.CDLL(loaded[0])
    library.openblas_get_corename.restype = library.openblas_get_config.restype = ctypes.c_char_p
    kernel = library.openblas_get_corename().decode()
    if kernel != (asked := os.environ.get("OPENBLAS_CORETYPE", kernel)):
        sys.exit(f"OpenBLAS runs its {kernel} kernel, not {asked}; install a build with DYNAMIC_ARCH")
    version = " ".join(library.openblas_get_config().decode().split()[:2])
    return f"{version}, kernel {kernel}, threads {library.openblas_get_num_threads()}"
