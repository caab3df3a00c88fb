#!/usr/bin/env python3
"""Follows docs/tutorial.md in a folder, with the fuzzyrt on the PATH, and checks what the page says.

    .ci/tutorial.py FOLDER

A block "csv file=NAME" is saved, below the rows of the file that "after=" names. In a "console" block, a command
must print the lines below it, in that order, and exit with 0 unless "echo $?" shows another code. Any decimal
matches any other, since the solver's last digits are no promise, and "..." matches any text.
"""
import re
import shlex
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "tutorial.md"


def save_table(folder: Path, attributes: list[str], rows: str) -> None:
    names = dict(attribute.split("=") for attribute in attributes)
    earlier = (folder / names["after"]).read_text() if "after" in names else ""
    (folder / names["file"]).write_text(earlier + rows)


def without_digits(line: str) -> str:
    return re.sub(r"\d+\.\d+", "#", " ".join(line.split()))


def check_command(folder: Path, transcript: str) -> None:
    shown, _, code = transcript.partition("$ echo $?\n")
    command, *lines = shown.splitlines()
    print("$", command, flush=True)
    run = subprocess.run(shlex.split(command), cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                         encoding="utf-8", timeout=300)
    if run.returncode != int(code or 0):
        sys.exit(f"{run.stdout}\nthe exit code is {run.returncode}, and {PAGE.name} says {int(code or 0)}")
    unread = map(without_digits, run.stdout.splitlines())
    for line in lines:
        pattern = ".*".join(map(re.escape, without_digits(line).split("...")))
        if not any(re.fullmatch(pattern, printed) for printed in unread):
            sys.exit(f"{run.stdout}\n{PAGE.name} shows a line that is missing, or out of order:\n{line}")


def follow(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    commands = 0
    for heading, block in re.findall(r"^```([^\n]*)\n(.*?)^```$", PAGE.read_text(encoding="utf-8"), re.M | re.S):
        language, *attributes = heading.split(" ")
        if language == "csv":
            save_table(folder, attributes, block)
        elif language == "console" and block.startswith("$ "):
            for transcript in re.split(r"^\$ (?!echo \$\?)", block, flags=re.M)[1:]:
                check_command(folder, transcript)
                commands += 1
        else:
            sys.exit(f"{PAGE.name} has a block that is neither a table nor a command:\n{block}")
    if commands == 0:
        sys.exit(f"{PAGE.name} has no commands")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    follow(Path(sys.argv[1]))
