"""Puts the fuzzyrt command in the wheel: that of the release archive around this folder, or else one built with Go.

With neither, the package is installed alone, and looks for the command on the PATH. scripts/release.sh
sets FUZZYRT_TARGET, such as linux/amd64, and FUZZYRT_VERSION, such as v1.2.3.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.install_scripts import install_scripts

ROOT = Path(__file__).resolve().parent.parent
UNRELEASED = "0.1.0"

# The Linux command needs glibc's loader but no recent symbol. Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def python_version(release: str) -> str:
    """Spells a release, or what git describe prints, as pip wants it."""
    public = re.match(r"v?(\d+(?:\.\d+)+(?:-?(?:alpha|beta|rc)\.?\d+)?)(?![0-9A-Za-z])", release)
    local = ".".join(re.findall(r"[0-9A-Za-z]+", release[public.end():] if public else release))
    return (public[1] if public else UNRELEASED) + ("+" + local if local else "")


def archived_command() -> Path | None:
    if (ROOT / "go.mod").exists():  # in a checkout, a command that lies about may be stale
        return None
    return next((path for path in (ROOT / "fuzzyrt", ROOT / "fuzzyrt.exe") if path.is_file()), None)


def can_build() -> bool:
    return (ROOT / "cmd" / "fuzzyrt").is_dir() and shutil.which("go") is not None


class InstallCommand(install_scripts):
    def run(self) -> None:
        folder = Path(self.install_dir).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        if archived := archived_command():
            Path(shutil.copy(archived, folder)).chmod(0o755)
            return
        # Without cgo, as in a release, no C compiler is needed.
        environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": "", "GOARCH": ""}
        build = ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", f"{folder}{os.sep}", "./cmd/fuzzyrt"]
        if subprocess.run(build, cwd=ROOT, env=environment).returncode != 0:
            sys.exit("Go could not build the fuzzyrt command; mend the cause above, or install a release's wheel")


if __name__ == "__main__":
    version = python_version(os.environ.get("FUZZYRT_VERSION", ""))
    if archived_command() or can_build():
        tag = TAGS.get(os.environ.get("FUZZYRT_TARGET", ""), sysconfig.get_platform())
        setup(version=version, cmdclass={"install_scripts": InstallCommand},
              options={"bdist_wheel": {"plat_name": tag}})
    else:
        print("warning: without Go and its source, the fuzzyrt command is left out", file=sys.stderr)
        setup(version=version)
