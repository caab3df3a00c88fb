"""Tests the installed package:  python -m unittest discover -s python/tests"""

import io
import math
import os
import signal
import subprocess
import sys
import tempfile
import unittest
from contextlib import chdir, redirect_stderr
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import scipy.sparse

import fuzzyrt

ODD = "-a \"b\" 'c' $(touch x) %s \\n; Rückenmark 脊髄 𝛼=1"
PTV = np.array([[1.0, 0.5], [0.5, 1.0], [0.75, 0.75]])
CORD = np.array([[0.25, 0.0], [0.0, 0.5]])
CASE = {"PTV": PTV, "Spinal Cord": CORD}
TARGET: dict[str, object] = {"name": "PTV", "triangle": [30, 60, 66]}
GOALS = {"structure": [TARGET, {"name": "spinal_cord", "at_most": [12, 40]}]}
TEXT = """
[[structure]]
name = "PTV"
triangle = [30, 60, 66]
[[structure]]
name = "spinal_cord"
at_most = [12, 40]
"""


class InEmptyFolders(unittest.TestCase):
    """Each test has a working folder of its own, and fails if it leaves a temporary file."""

    def setUp(self) -> None:
        root = self.enterContext(tempfile.TemporaryDirectory())
        self.temporary = Path(root, "it's \"ü\" $tmp")
        self.temporary.mkdir()
        self.enterContext(chdir(root))
        self.enterContext(mock.patch.object(tempfile, "tempdir", str(self.temporary)))
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.temporary)))
        self.shown = self.enterContext(redirect_stderr(io.StringIO()))

    def tearDown(self) -> None:
        self.assertEqual(list(self.temporary.iterdir()), [])

    def fluence(self, case: Any, protocol: Any = None) -> list[float]:
        plan = fuzzyrt.solve(case, protocol)
        assert plan.ok and plan.fluence is not None
        return list(plan.fluence)


class Segments(InEmptyFolders):
    def test_they_add_up_to_the_fluence(self) -> None:
        places = np.array([[1.0, 0.0, 0.0], [1.0, 5.0, 0.0]])
        plan = fuzzyrt.solve(CASE, {**GOALS, "beamlet_positions": places}, segments=2)
        self.assertEqual((plan.status, len(plan.segments)), ("met", 2))
        assert plan.fluence is not None
        x = places[:, 1]
        np.testing.assert_array_equal(sum(s.weight * ((s.left_mm < x) & (x < s.right_mm)) for s in plan.segments),
                                      plan.fluence)

    def test_they_need_positions(self) -> None:
        with self.assertRaisesRegex(fuzzyrt.InputError, "beamlet_positions"):
            fuzzyrt.solve(CASE, GOALS, segments=2)


class Inputs(InEmptyFolders):
    def test_the_fluence_gives_the_reported_doses(self) -> None:
        plan = fuzzyrt.solve({**CASE, "Other": 2 * CORD}, GOALS)
        assert plan.fluence is not None
        self.assertEqual((plan.status, plan.ok, plan.criteria, plan.folder), ("optimal", True, (), None))
        self.assertEqual((plan.fluence.shape, plan.fluence.dtype), ((2,), np.float64))
        self.assertAlmostEqual(plan.statistics["PTV"].mean, (PTV @ plan.fluence).mean())
        self.assertAlmostEqual(plan.statistics["Other"].max, (2 * CORD @ plan.fluence).max())
        self.assertEqual([(s.target, s.in_protocol) for s in plan.statistics.values()],
                         [(True, True), (False, True), (False, False)])
        self.assertTrue(math.isnan(plan.statistics["Other"].v95))

    def test_every_form_of_protocol_gives_one_plan(self) -> None:
        Path("a=b.toml").write_text(TEXT)
        Path("thesis").write_text(TEXT)
        goals = ({"name": np.str_("PTV"), "triangle": np.array([30, 60, 66]), "weight": np.float32(1)},
                 {"name": "Spinal Cord", "at_most": (np.int8(12), 40.0), "optional": np.True_})
        from_numpy = {"structure": goals, "max_fluence": None, "per_structure": False}
        expected = self.fluence(CASE, GOALS)
        for protocol in (TEXT, "a=b.toml", Path("thesis"), from_numpy):
            with self.subTest(protocol=protocol):
                self.assertEqual(self.fluence(CASE, protocol), expected)

    def test_every_form_of_matrix_gives_one_plan(self) -> None:
        np.save("ptv.npy", PTV)
        sparse = [scipy.sparse.coo_matrix(PTV).asformat(form) for form in ("csr", "csc", "coo", "lil", "dia")]
        expected = self.fluence(CASE, GOALS)
        for matrix in (*sparse, scipy.sparse.csr_array(PTV), np.asfortranarray(PTV, "f4"), PTV.tolist(), "ptv.npy"):
            with self.subTest(kind=type(matrix)):
                self.assertEqual(self.fluence({**CASE, "PTV": matrix}, GOALS), expected)

    def test_a_prescription_by_structure_gives_percentages_their_dose(self) -> None:
        covered = {"structure": "PTV", "require": "Min >= 95 %"}
        plan = fuzzyrt.solve(CASE, {"prescription": {"PTV": 60}, "criterion": [covered]})
        self.assertEqual((plan.status, plan.criteria[0].limit, plan.statistics["PTV"].prescribed), ("met", 57, 60))

    def test_a_protocol_may_hold_matrices(self) -> None:
        np.save("cord.npy", CORD)
        goals = [TARGET, {"name": "Cord", "matrix": "cord.npy", "at_most": [12, 40]}]
        protocol = {"structure": goals, "smoothing": 1e4, "smoothing_matrix": [[1, -1], [-1, 1]]}
        plan = fuzzyrt.solve({"PTV": PTV}, protocol)
        assert plan.fluence is not None
        self.assertAlmostEqual(plan.fluence[0], plan.fluence[1], places=2)
        self.assertAlmostEqual(plan.statistics["Cord"].max, plan.fluence[1] / 2)

    def test_open_corners_and_several_goals_for_one_structure(self) -> None:
        goals = [{"name": "A", "at_least": [-math.inf, 60]}, {"name": "A", "at_most": [30, np.inf], "weight": 2}]
        # (60 - x)² + 2 (x - 30)² is least at 40.
        self.assertAlmostEqual(self.fluence({"A": np.eye(1)}, {"structure": goals})[0], 40, delta=0.05)

    def test_odd_names_stay_text(self) -> None:
        name = ODD + "\t\x7f"
        plan = fuzzyrt.solve({name: PTV}, {"structure": TARGET | {"name": name}}, out=ODD)
        self.assertEqual((list(plan.statistics), plan.folder), ([name], Path(ODD).absolute()))
        self.assertTrue(Path(ODD, "report.html").is_file())
        np.save("ptv.npy", PTV)
        Path(ODD + ".toml").write_text('[[structure]]\nname = "PTV"\nmatrix = "ptv.npy"\ntriangle = [30, 60, 66]\n')
        self.assertEqual(self.fluence(ODD + ".toml"), self.fluence(Path(ODD + ".toml"), ODD + ".toml"))
        self.assertFalse(Path("x").exists())

    def test_names_that_differ_only_in_case_keep_their_own_matrices(self) -> None:
        statistics = fuzzyrt.solve({**CASE, "ptv": 2 * PTV}, GOALS).statistics
        self.assertEqual((statistics["PTV"].in_protocol, statistics["ptv"].in_protocol), (True, False))
        self.assertAlmostEqual(statistics["ptv"].mean, 2 * statistics["PTV"].mean)

    def test_options_reach_the_command(self) -> None:
        plan = fuzzyrt.solve(CASE, GOALS, tol=1e-3, time_limit=90.5, threads=1, isa=None, skip_other_structures=True)
        self.assertEqual([plan.record[key] for key in ("tolerance", "time_limit", "threads")], [1e-3, 90.5, 1])

    def test_progress_goes_to_pythons_own_stream(self) -> None:
        fuzzyrt.solve(CASE, GOALS, progress=False)
        self.assertEqual(self.shown.getvalue(), "")
        fuzzyrt.solve(CASE, GOALS)
        self.assertIn("lower bound", self.shown.getvalue())
        self.assertNotIn(str(self.temporary), self.shown.getvalue())

    def test_bad_input_raises_the_message(self) -> None:
        wrong: list[tuple[Any, Any, dict[str, Any], str]] = [
            ("missing.mat", None, {}, "missing.mat"),
            (CASE, TEXT.replace("[12, 40]", "[40, 12]"), {}, "^the protocol, line 7: .* out of order"),
            (CASE, {"structure": [{**TARGET, "name": "Lung"}]}, {}, "Lung.*Spinal Cord"),
            (CASE, {"structure": [{**TARGET, "weight": {1}}]}, {}, "weight holds a set"),
            (CASE, None, {}, "give a protocol"),
            (CASE, 3, {}, "give the protocol"),
            (CASE, GOALS, {"speed": 3}, "--speed"),
            (CASE, GOALS, {"out": ""}, "name a folder"),
            (PTV, GOALS, {}, "give the case"),
            ({**CASE, "PTV": -PTV}, GOALS, {}, 'the matrix of "PTV" is not a plain dose'),
            ({**CASE, "PTV": PTV.T}, GOALS, {}, 'the matrix of "Spinal Cord" has 2 columns'),
            ({**CASE, "PTV": PTV[0]}, GOALS, {}, 'the matrix of "PTV"'),
            ({**CASE, "PTV": None}, GOALS, {}, 'the matrix of "PTV" is no matrix'),
        ]
        for case, protocol, options, expected in wrong:
            with self.subTest(expected):
                with self.assertRaisesRegex(fuzzyrt.InputError, expected) as raised:
                    fuzzyrt.solve(case, protocol, **options)
                self.assertNotIn(str(self.temporary), str(raised.exception))


class Statuses(InEmptyFolders):
    CRITERIA = [{"structure": "PTV", "require": "D95% >= 57 Gy", "aim": 60},
                {"structure": "Lens", "require": "Max <= 5 Gy", "optional": True}]

    def test_met(self) -> None:
        cord = {"structure": "Cord", "matrix": CORD, "require": "Mean <= 20 Gy"}
        plan = fuzzyrt.solve({"PTV": PTV}, {"criterion": [*self.CRITERIA, cord]})
        assert plan.fluence is not None
        self.assertEqual((plan.status, plan.ok, [c.met for c in plan.criteria]), ("met", True, [True, None, True]))
        self.assertEqual((plan.criteria[0].limit, plan.criteria[0].aim, plan.criteria[0].unit), (57, 60, "Gy"))
        self.assertAlmostEqual(plan.criteria[2].value, (CORD @ plan.fluence).mean())

    def test_unmet(self) -> None:
        cord = {"structure": "Spinal Cord", "require": "Mean <= 1 Gy", "priority": 2}
        with self.assertWarnsRegex(fuzzyrt.PlanWarning, "unmet: the plan misses Spinal Cord Mean <= 1 Gy$"):
            plan = fuzzyrt.solve(CASE, {"criterion": [*self.CRITERIA, cord]})
        self.assertEqual((plan.status, plan.ok, [c.met for c in plan.criteria]), ("unmet", False, [True, None, False]))
        self.assertIsNotNone(plan.fluence)

    def test_infeasible_leaves_no_fluence_of_an_earlier_plan(self) -> None:
        fuzzyrt.solve(CASE, GOALS, out="plan")
        with self.assertWarnsRegex(fuzzyrt.PlanWarning, "infeasible: .*Spinal Cord"):
            plan = fuzzyrt.solve(CASE, TEXT.replace("[12, 40]", "[1, 2]"), out="plan")
        self.assertEqual((plan.status, plan.fluence), (fuzzyrt.Status.INFEASIBLE, None))
        self.assertEqual(len(self.fluence(CASE, plan.widening)), 2)

    def test_stopped(self) -> None:
        with self.assertWarnsRegex(fuzzyrt.PlanWarning, "stopped: iteration limit"):
            plan = fuzzyrt.solve(CASE, GOALS, max_iterations=1)
        self.assertEqual((plan.status, plan.reason), ("stopped", "iteration limit"))
        self.assertIsNotNone(plan.fluence)


class Processes(InEmptyFolders):
    """The command here is a script, which fails or waits on cue."""

    def fake_command(self, script: str) -> None:
        Path("fuzzyrt").write_text("#!/bin/sh\n" + script)
        Path("fuzzyrt").chmod(0o755)
        os.environ["FUZZYRT_COMMAND"] = os.path.abspath("fuzzyrt")

    def test_a_fault_is_no_input_error(self) -> None:
        for script, expected in (("echo fuzzyrt: disk full >&2; exit 1", "^disk full$"), ("kill -9 $$", "signal 9")):
            self.fake_command(script)
            with self.subTest(script), self.assertRaisesRegex(fuzzyrt.CommandError, expected):
                fuzzyrt.solve(CASE, GOALS)

    def test_a_signal_stops_the_command(self) -> None:
        self.fake_command("trap 'touch saved; exit 4' TERM; echo $$; while :; do sleep 0.05; done")
        for number, out in ((signal.SIGINT, None), (signal.SIGTERM, None), (signal.SIGINT, "kept")):
            code = ("import fuzzyrt, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
                    f"fuzzyrt.solve({{'A': [[1]]}}, 'goals.toml', out={out!r})")
            with self.subTest(number=number, out=out):
                with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as python:
                    assert python.stderr is not None
                    command = int(python.stderr.readline())
                    python.send_signal(number)
                    python.communicate()
                self.assertEqual(python.returncode, -number)
                self.assertRaises(ProcessLookupError, os.kill, command, 0)
                self.assertEqual(Path("saved").exists(), out is not None)
