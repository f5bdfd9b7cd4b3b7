import shutil
from pathlib import Path

import matplotlib
import pytest
from support import ROOT, run

import kwg
from kwg.report.page import report_page

STORED = ROOT / "tests/release/format-1"


@pytest.mark.parametrize(
    ("folder", "backend", "settings"),
    [(".", "absent", b"text.usetex: True\nfont.size: 30"), ("results", "module://absent", b"# \xff\nfont.size: big")],
)
def test_a_commands_report_is_the_same_whatever_the_users_settings(here, folder, backend, settings):
    shutil.copytree(STORED / folder, "out")
    run("report", "out")
    usual = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    Path("matplotlibrc").write_bytes(settings)
    assert not run("report", "out", env={"MPLBACKEND": backend}).stderr
    assert Path("out/report.html").read_bytes() == usual


def test_nor_does_it_follow_or_change_what_a_plug_in_has_set():
    plan, plant = kwg.read_plan(STORED / "plan.json"), kwg.read_plant(STORED / "plant.json")
    usual = report_page(plan, plant)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "red"}):
        assert report_page(plan, plant) == usual
        assert matplotlib.rcParams["text.usetex"]
