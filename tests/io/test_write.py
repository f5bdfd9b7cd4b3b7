import resource
import subprocess
import sys


def test_a_full_disk_replaces_no_file_and_leaves_no_draft(here):
    for name in ("small", "large"):
        (here / name).write_text("earlier")
    script = "from kwg.io.write import *; write_files({Path('small'): 'new', Path('large'): 'x' * 9999})"

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = subprocess.run([sys.executable, "-B", "-c", script], preexec_fn=nearly_full, capture_output=True, text=True)
    assert "KwgError: large: it cannot be written" in done.stderr
    assert {path.name: path.read_text() for path in here.iterdir()} == {"small": "earlier", "large": "earlier"}
