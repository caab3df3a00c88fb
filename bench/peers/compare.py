#!/usr/bin/python3
"""Give one case to fuzzyrt and its peers, one after another, and report how soon each nears the optimum.

Each result is saved as it comes, and the report covers all those in the folder, so peers can be run separately.
"""
import argparse
import json
import os
import re
import sys
import tempfile
from pathlib import Path

from report import PEERS, write_report
from results import ACCURACIES, Result, Terms, save, write_whole
from runs import PLAN_STATUSES, Failure, Runner, agree, output_of

REFERENCE_TOLERANCE = min(ACCURACIES) / 100
LOOSEST_REFERENCE = min(ACCURACIES) / 10


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError("give a whole number above zero")
    return int(text)


def peer_list(text: str) -> list[str]:
    peers = [peer.strip() for peer in text.split(",") if peer.strip() not in ("", "none")]
    if unknown := [peer for peer in peers if peer not in PEERS]:
        raise argparse.ArgumentTypeError(f"there is no peer {unknown[0]!r}; choose from {','.join(PEERS)}")
    return peers


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("case", type=Path, help="a TROTS file, or a matRad workspace in version 7")
    add("--protocol", default="head-and-neck", help="draft, a built-in name or a TOML file")
    add("--peers", type=peer_list, default=",".join(PEERS), help="which to run; none only writes the report again")
    add("--cap", type=positive, default=900, help="the most seconds for each peer")
    add("--until", type=float, default=min(ACCURACIES), help="the gap at which L-BFGS-B and Ipopt stop")
    add("--threads", type=positive, default=len(os.sched_getaffinity(0)), help="for each peer")
    add("--out", type=Path, default="peers-out", help="the folder of results")
    add("--fuzzyrt", type=Path, default="fuzzyrt", help="the binary")
    add("--backend", default="go", help="fuzzyrt's")
    add("--history", type=positive, help="the corrections that L-BFGS-B and Ipopt remember, if not their own choice")
    add("--octave-iterations", type=positive, default=2, help="how many to time")
    arguments = parser.parse_args()
    if not arguments.case.is_file():
        parser.error(f"there is no file {arguments.case}")
    if arguments.fuzzyrt.is_file():  # else it is looked for on the PATH
        arguments.fuzzyrt = arguments.fuzzyrt.resolve()
    return arguments


def agree_terms(arguments: argparse.Namespace, scratch: Path) -> Terms:
    """Take the folder's terms if they are the ones asked for. In a new folder, find the optimum first."""
    protocol, saved = Path(arguments.protocol), arguments.out / "terms.json"
    cpu = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    terms = Terms(str(arguments.case.resolve()), arguments.case.stat().st_size,
                  protocol.read_text(errors="replace") if protocol.is_file() else arguments.protocol,
                  arguments.threads, cpu[1] if cpu else os.uname().machine)
    if saved.exists():
        if (earlier := Terms(**json.loads(saved.read_text(encoding="utf-8")))) != terms:
            raise Failure(f"{arguments.out} is for another case, protocol, machine or thread count; use another --out")
        return earlier

    print("finding the optimum", file=sys.stderr)
    runner = Runner(terms, arguments.protocol, arguments.fuzzyrt, scratch)
    output_of(runner.solve("reference", "--tol", REFERENCE_TOLERANCE), (*PLAN_STATUSES, 3))
    record = json.loads((scratch / "reference" / "result.json").read_text(encoding="utf-8"))
    if record["relative_gap"] is None or record["relative_gap"] > LOOSEST_REFERENCE:
        raise Failure(f"there is no optimum to judge by: fuzzyrt ends as {record['status']}, "
                      f"with a gap of {record['relative_gap']}; try another protocol")
    arguments.out.mkdir(parents=True, exist_ok=True)
    runner.protocol = canonical = arguments.out / "canonical-protocol.toml"
    write_whole(canonical, record["protocol"])
    judged = runner.judge([scratch / "reference" / "fluence.txt"])[0][0][1]
    if not agree(judged, record["objective"]):
        raise Failure(f"the judge gives the optimal plan a surprise of {judged}, and fuzzyrt {record['objective']}")
    terms.optimum, terms.optimum_gap = record["lower_bound"], record["relative_gap"]
    save(saved, terms)
    return terms


def run_peer(peer: str, runner: Runner, arguments: argparse.Namespace) -> Result:
    result = Result(peer, arguments.cap)
    try:
        if peer == "fuzzyrt":
            runner.ours(result, arguments.backend)
        elif peer == "octave":
            runner.octave(result, arguments.octave_iterations)
        elif peer == "textbook":
            runner.python(result, arguments.threads, arguments.until)
        else:
            history = ("--history", arguments.history) if arguments.history else ()
            runner.python(result, 1, arguments.until, *history)
    except (Failure, OSError) as failure:
        result.error = result.error or str(failure)
    return result


def main() -> int:
    arguments, failed = parse_arguments(), False
    with tempfile.TemporaryDirectory() as scratch:
        terms = agree_terms(arguments, Path(scratch))
        runner = Runner(terms, arguments.out / "canonical-protocol.toml", arguments.fuzzyrt, Path(scratch))
        for peer in arguments.peers:
            print(f"running {peer} for at most {arguments.cap} s", file=sys.stderr)
            result = run_peer(peer, runner, arguments)
            save(arguments.out / f"{peer}.json", result)
            failed |= bool(result.error)
    print(write_report(arguments.out, terms), end="")
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, OSError) as failure:
        sys.exit(f"compare.py: {failure}")
    except KeyboardInterrupt:
        sys.exit("compare.py: interrupted; the peers that had finished are saved")
