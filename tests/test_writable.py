import subprocess
import sys

# As on Windows, where a folder that refuses new files still passes for writable.
REFUSING = """
import os, sys, tempfile, types
from pathlib import Path
from kwg.io.write import prepare_folder
from kwg.jit import cache

tries = []

def refuse(event, arguments):
    if event == "open" and f"locked{os.sep}" in str(arguments[0]):
        tries.append(arguments[0])
        if len(tries) > 20:
            os._exit(9)
        raise PermissionError(13, "Access is denied")

tempfile._os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
tempfile._O_TMPFILE_WORKS = False
sys.addaudithook(refuse)
cache._candidates = lambda: [Path("locked"), Path("open")]
print(cache.cache_folder("any", [Path(cache.__file__)]).path.parts[0])
prepare_folder(Path("locked"), [])
"""


def test_a_folder_that_refuses_files_is_given_up_at_once(here):
    done = subprocess.run([sys.executable, "-c", REFUSING], capture_output=True, text=True)
    assert done.stdout == "open\n"
    assert "locked: this folder cannot be written (Access is denied)" in done.stderr
    assert not [path for path in here.rglob("*") if path.is_file()]
