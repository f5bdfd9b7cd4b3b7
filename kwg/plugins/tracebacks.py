"""Tells of an exception in a user's code without a traceback."""

import os
import sysconfig
import traceback
from pathlib import Path

_LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))
_OURS = f"{Path(__file__).parent.parent}{os.sep}"


def describe(error: BaseException) -> str:
    """An exception of a plug-in in one line, with the last place that is in no library."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__)[1:] if not frame.filename.startswith("<fr")]
    others = [frame for frame in frames if not frame.filename.startswith(_OURS)]
    frames = [frame for frame in others if not frame.filename.startswith(_LIBRARIES)] or others
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}{place}"
