import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright
from support import plant_data

import kwg

ODD_NAMES = ["<script>alert(1)</script>", "=1+1", "[red]", "$x$", r"$\frac$", "../up", "_low", "<r>a</r>", "歯車"]


@pytest.fixture(scope="session")
def odd():
    """A plant in which everything has a name that some program would run, and its plan."""
    data = plant_data([(10 + n, {name: 1}) for n, name in enumerate(ODD_NAMES)], dict.fromkeys(ODD_NAMES, 1.5), [1] * 9)
    for key in ("units", "processes"):
        data[key] = [item | {"name": name} for item, name in zip(data[key], ODD_NAMES, strict=True)]
    plant = kwg.Plant(**data, name=ODD_NAMES[0], time_unit=r"$\frac$")
    return plant, kwg.solve(plant, generations=1)


def find_or_install_chromium(playwright):
    def installed():
        names = ["chromium", "chromium-browser", "google-chrome"]
        own = playwright.chromium.executable_path
        return next(filter(None, map(shutil.which, names)), own if Path(own).exists() else None)

    if not installed() and shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run("apt-get update -qq && apt-get install -y -qq chromium", shell=True, check=False)
    if not installed():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return installed()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with sync_playwright() as playwright:
        with FileLock(tmp_path_factory.getbasetemp().parent / "chromium.lock"):
            path = find_or_install_chromium(playwright)
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()
