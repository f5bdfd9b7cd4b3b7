import subprocess
import sys

import pytest
from support import posix_only

from kwg.model.shell import quoted


@posix_only
def test_a_shell_hands_on_the_text_as_it_was():
    texts = ["my plan.xlsx", "$(echo no)", "`echo no`", 'a"b', "it's", "a\\", "a; b & c", "*"]
    printed = subprocess.check_output(["sh", "-c", "printf '%s\\n' " + " ".join(map(quoted, texts))], text=True)
    assert printed.splitlines() == texts


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"C:\my plans\week 1", r'"C:\my plans\week 1"'),
        ("my plans\\", r'"my plans\\"'),
        ("Scrap %", '"Scrap %"'),
        ("$(it's)", "'$(it''s)'"),
        ("%PATH%", "'%PATH%'"),
    ],
)
def test_on_windows(monkeypatch, text, expected):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        found = quoted(text)
    assert found == expected
