"""Tests how the package comes by its command. A package that was installed without one skips the first test."""

import os
import runpy
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np

import fuzzyrt
from fuzzyrt import _command

CASE = {"PTV70": np.array([[1.0, 0.5], [0.5, 1.0]]), "LeftParotid": np.array([[0.25, 0.0]])}
TABLE = "Structure;Metric;Limit\nPTV_7000;Min;≥ 66,5 Gy\nParotid_L;Mean;≤ 8 Gy\n"


class Command(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(mock.patch.dict(os.environ, PATH=str(self.folder), FUZZYRT_COMMAND=""))

    @unittest.skipUnless(Path(sys.executable).with_name("fuzzyrt").exists(), "installed without the command")
    def test_a_table_is_planned_with_nothing_on_the_path(self) -> None:
        (self.folder / "criteria.csv").write_text(TABLE, encoding="utf-8")
        plan = fuzzyrt.solve(CASE, self.folder / "criteria.csv", progress=False)
        self.assertIs(plan.status, fuzzyrt.Status.MET)
        self.assertGreaterEqual(plan.statistics["PTV70"].min, 66.5)
        self.assertLessEqual(plan.statistics["LeftParotid"].mean, 8)

    def test_a_missing_command_says_how_to_get_it(self) -> None:
        with mock.patch.object(_command, "_installed", return_value=None):
            with self.assertRaisesRegex(fuzzyrt.CommandError, "wheel.*install Go"):
                fuzzyrt.solve(CASE, "openkbp")

    def test_a_chosen_command_comes_first(self) -> None:
        os.environ["FUZZYRT_COMMAND"] = sys.executable
        self.assertEqual(_command.find(), sys.executable)
        os.environ["FUZZYRT_COMMAND"] = str(self.folder / "gone")
        with self.assertRaisesRegex(fuzzyrt.CommandError, "FUZZYRT_COMMAND.*gone"):
            _command.find()


class Version(unittest.TestCase):
    def test_a_release_is_spelt_for_pip(self) -> None:
        unused = mock.Mock(install_scripts=object)
        with mock.patch.dict(sys.modules, {"setuptools": unused, "setuptools.command.install_scripts": unused}):
            spell = runpy.run_path(str(Path(__file__).parent.parent / "setup.py"))["python_version"]
        for release, version in {"v1.2.3": "1.2.3", "v1.2.3-rc.1": "1.2.3-rc.1", "v1.2-4-gabc": "1.2+4.gabc",
                                 "1234567": "0.1.0+1234567", "": "0.1.0"}.items():
            self.assertEqual(spell(release), version)
