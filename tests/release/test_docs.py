"""Runs each page's examples in order, in an empty folder.

A block with a file name after its language is saved; `sh` and `python` blocks are run; others are only shown.
"""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from support import ROOT, forked_command, forked_python, posix_only

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.M | re.S)


@posix_only
@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_examples_run(here, page):
    env, kwg = os.environ | {"MPLBACKEND": "agg"}, f'kwg() {{ {shlex.join(forked_command())} "$@"; }}\n'
    if page.stem != "planner":  # whose runs have time limits; elsewhere a second worker costs more than it saves
        env["LOKY_MAX_CPU_COUNT"] = "1"
    for language, file, code in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(code, "utf-8")
        elif command := {"sh": ["sh", "-ec", kwg + code], "python": [*forked_python(), "-c", code]}.get(language):
            done = subprocess.run(command, env=env, capture_output=True, text=True)
            assert done.returncode == 0, code + done.stderr


def test_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("experiments/**/README.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_ci_runs_the_readmes_test_command():
    (command,) = [line for line in (ROOT / "README.md").read_text("utf-8").splitlines() if ".venv/bin/pytest" in line]
    assert command in (ROOT / ".ci/run").read_text().splitlines()
