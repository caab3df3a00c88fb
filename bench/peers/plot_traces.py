#!/usr/bin/python3
"""Plot the files that fuzzyrt's --trace wrote: the proven gap and the step, by iteration."""
import argparse
import json
from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")  # Okabe and Ito's


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path, nargs="+", help="each is labelled with its file's name")
    parser.add_argument("--out", type=Path, default=Path("traces.svg"))
    arguments = parser.parse_args()
    matplotlib.rcParams.update({"svg.hashsalt": "traces", "svg.fonttype": "none", "text.parse_math": False})
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    gaps, steps = figure.subplots(1, 2, sharex=True)
    for path, colour in zip(arguments.traces, cycle(COLOURS)):
        lines = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
        # A plan outside a support has no finite gap, which is drawn as the gap's limit of 1.
        gap = [1 if line["relative_gap"] is None else line["relative_gap"] for line in lines]
        iterations = [line["iteration"] for line in lines]
        gaps.plot(iterations, gap, color=colour, label=path.stem)
        if all(line.get("criterion") for line in lines):
            gaps.plot(iterations, [line["criterion"] for line in lines], ":", color=colour, label=f"{path.stem}, CP")
        steps.plot(iterations, [line["primal_step"] for line in lines], color=colour, linewidth=0.8)
    for axes, label in ((gaps, "proven relative gap"), (steps, "primal step")):
        axes.set(xscale="log", yscale="log", xlabel="iteration", ylabel=label)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
    steps.legend(*gaps.get_legend_handles_labels(), frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(arguments.out, metadata={"Date": None} if arguments.out.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
