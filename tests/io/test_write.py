import subprocess
import sys
from pathlib import Path

import pytest

from kwg.io.write import write_files


def test_a_full_disk_replaces_no_file_and_leaves_no_draft(here):
    resource = pytest.importorskip("resource")
    for name in ("small", "large"):
        (here / name).write_text("earlier")
    script = "from kwg.io.write import *; write_files({Path('small'): 'new', Path('large'): 'x' * 9999})"

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = subprocess.run([sys.executable, "-B", "-c", script], preexec_fn=nearly_full, capture_output=True, text=True)
    assert "KwgError: large: it cannot be written" in done.stderr
    assert {path.name: path.read_text() for path in here.iterdir()} == {"small": "earlier", "large": "earlier"}


def test_a_lock_that_lasts_a_moment_is_waited_for(here, monkeypatch):
    refusals, replace = [PermissionError(13, "The file is in use")] * 2, Path.replace

    def refuse_at_first(draft, path):
        if refusals:
            raise refusals.pop()
        replace(draft, path)

    monkeypatch.setattr(Path, "replace", refuse_at_first)
    write_files({here / "plan.json": "new"})
    assert {path.name: path.read_text() for path in here.iterdir()} == {"plan.json": "new"}
