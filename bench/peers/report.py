"""Turn the saved results into a Markdown table, JSON, and a plot of gap against time."""
import io
import json
import statistics
from dataclasses import asdict
from pathlib import Path

from results import ACCURACIES, Curve, Result, Terms, first_within, write_whole

# Each peer's name, and its colour from Okabe and Ito's palette with a marker that needs no colour.
PEERS = {
    "fuzzyrt": ("fuzzyrt", "#0072B2", "o"),
    "lbfgsb": ("SciPy L-BFGS-B", "#D55E00", "s"),
    "ipopt": ("Ipopt, limited memory", "#009E73", "^"),
    "textbook": ("textbook dense", "#CC79A7", "D"),
    "octave": ("the thesis's step in Octave", "#000000", ""),
}


def write_report(folder: Path, terms: Terms) -> str:
    saved = [folder / f"{peer}.json" for peer in PEERS]
    results = [Result(**json.loads(path.read_text(encoding="utf-8"))) for path in saved if path.exists()]
    peers = [{**asdict(r), "seconds_to_plan": times(r.plans), "seconds_to_proof": times(r.proofs)} for r in results]
    write_whole(folder / "peers.json", json.dumps({**asdict(terms), "peers": peers}, allow_nan=False) + "\n")
    write_whole(folder / "peers.svg", plot(terms, results))
    write_whole(folder / "peers.md", text := markdown(terms, results))
    return text


def power(accuracy: float) -> str:
    return f"{accuracy:.0e}".replace("e-0", "e-")


def times(curve: Curve) -> dict[str, float | None]:
    return {power(accuracy): first_within(curve, accuracy) for accuracy in ACCURACIES}


def title(terms: Terms) -> str:
    return f"{Path(terms.case).stem} on {terms.cpu}, threads: {terms.threads}"


def markdown(terms: Terms, results: list[Result]) -> str:
    ours: Curve = next((r.plans for r in results if r.peer == "fuzzyrt"), [])
    rows = [["peer", *map(power, ACCURACIES), "best gap", "ran for", "cap", "peak memory"]]
    rows.append(["---"] * len(rows[0]))
    notes = []
    for r in results:
        name = PEERS[r.peer][0]
        notes.append(f"- {name}: {note(r)}")
        if r.peer == "octave" or r.error and not r.plans:
            continue
        run = [f"{r.seconds:.1f} s", f"{r.cap:g} s", f"{r.peak_bytes / 2**20:.0f} MiB"]
        rows.append([name, *cells(r, r.plans, [] if r.peer == "fuzzyrt" else ours), *run])
        if r.proofs:
            rows.append([f"{name}, proven", *cells(r, r.proofs, []), "", "", ""])
    return "\n".join([
        f"{title(terms)}. Time from the start of the process until a plan has (f − f\\*)/(1 + f\\*) within each",
        f"accuracy, and in brackets its ratio to fuzzyrt's. f\\* = {terms.optimum:.10g} is a lower bound, proven to"
        f" {terms.optimum_gap:.1e}.",
        "", *(f"| {' | '.join(row)} |" for row in rows), "", *notes, ""])


def cells(result: Result, curve: Curve, ours: Curve) -> list[str]:
    row = []
    for accuracy in ACCURACIES:
        seconds, our_seconds = first_within(curve, accuracy), first_within(ours, accuracy)
        if seconds is None and result.seconds < result.cap:
            row.append("not reached")
            continue
        over, seconds = ("> ", result.cap) if seconds is None else ("", seconds)
        row.append(f"{over}{seconds:.2f} s" + (f" ({over}{seconds / our_seconds:.1f}×)" if our_seconds else ""))
    return [*row, f"{min(gap for _, gap in curve):.1e}" if curve else "no plan"]


def note(result: Result) -> str:
    parts = [result.software] if result.software else []
    if steps := result.step_seconds:
        parts.append(f"{statistics.median(steps):.2f} s an iteration, the median of {len(steps)}")
    elif result.peer == "octave" and not result.error:
        parts.append(f"No iteration within {result.cap:g} s")
    if result.peer == "octave" and result.peak_bytes:
        parts.append(f"{result.peak_bytes / 2**20:.0f} MiB. It is timed only, and makes no plan")
    if result.error:
        parts.append(f"**Failed:** {result.error.rstrip('.')}")
    return ". ".join(parts) + "."


def plot(terms: Terms, results: list[Result]) -> str:
    # Imported late, or the peers would inherit its memory as their peak.
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.hashsalt": "peers", "svg.fonttype": "none", "text.parse_math": False})
    lowest, highest = min(ACCURACIES) / 10, 1e2
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", ylim=(lowest, highest), title=title(terms),
             xlabel="seconds since the process began", ylabel="relative gap")
    for r in results:
        name, colour, marker = PEERS[r.peer]
        for curve, label, style in ((r.plans, name, "-"), (r.proofs, f"{name}, proven", "--")):
            if curve:
                axes.plot([seconds for seconds, _ in curve], [max(gap, lowest) for _, gap in curve], style, label=label,
                          color=colour, marker=marker if style == "-" else "", markevery=0.12, markersize=5)
        if r.peer == "octave" and r.step_seconds:
            axes.axvline(statistics.median(r.step_seconds), color=colour, linestyle=":", label="one step in Octave")
    for accuracy in ACCURACIES:
        axes.axhline(accuracy, color="0.75", linewidth=0.8, zorder=0)
    axes.xaxis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.set_yticks([10.0**exponent for exponent in range(-7, 3)])
    axes.yaxis.set_major_formatter(lambda gap, _: power(gap) if gap < 1 else f"{gap:g}")
    axes.grid(axis="x", color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(svg := io.StringIO(), format="svg", metadata={"Date": None})
    return svg.getvalue()
