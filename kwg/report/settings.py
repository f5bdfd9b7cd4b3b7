"""Keeps the user's Matplotlib settings out of the figures that commands write. The public plots do follow them."""

import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any


def import_matplotlib() -> None:
    """For a command, before anything else imports it.

    The import fails on an unknown $MPLBACKEND or a damaged matplotlibrc. It prefers the working folder's to any.
    """
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        with chdir(Path(__file__).with_name("templates")):
            import_module("matplotlib")
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


@contextmanager
def own_settings() -> Iterator[None]:
    """For drawing and saving, whatever a plug-in has set since: text stays text, and the bytes the same."""
    import matplotlib

    settings: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(settings | {"svg.fonttype": "none", "svg.hashsalt": "kwg"}):
        yield
