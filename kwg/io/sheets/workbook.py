"""XLSX, XLS and ODS as sheets."""

import io
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from dataclasses import replace

from kwg.io.sheets.sheet import Sheet
from kwg.model import limits
from kwg.model.errors import InputError, KwgWarning

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 60  # far more than a workbook within the limits takes
_START = "import sys; sys.path[:] = sys.argv[1:]; from kwg.io.sheets.process import main; main()"
_DAMAGED = "it is not a readable XLSX, XLS or ODS workbook ({}); save it again without a password, or export CSV"
_VALUES_ALONE = (
    "its errors and number formats cannot be read, so an error such as #N/A looks like an empty cell, and a unit or "
    "zeros in a format are missed; to be sure, save it as XLSX in a spreadsheet"
)
_TOO_LARGE = (
    f"the workbook is too large; the limits are {limits.SHEET_BYTES // 10**6} MB unpacked for a sheet and "
    f"{limits.UNPACKED_BYTES // 10**6} MB for all, {limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells, "
    "so delete stray cells and unused sheets, or export CSV"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def workbook_sheets(file: str, data: bytes) -> list[Sheet]:
    """Reads in a process of its own, with a cap on memory: a damaged workbook can abort the reader."""
    if data.startswith(_ZIP):
        _refuse_large_archive(data)
    command = [sys.executable, "-P", "-c", _START, *filter(None, map(str, sys.path))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(_TOO_LARGE) from None
    if done.returncode and re.search(b"(?i)memory|limit exceeded", done.stderr):
        raise InputError(_TOO_LARGE)
    if done.returncode:
        cause = (done.stderr.decode(errors="replace").strip().splitlines() or ["the reader stopped"])[-1]
        raise InputError(_DAMAGED.format(cause[:100]))
    if not (sheets := pickle.loads(done.stdout)):
        raise InputError("the workbook has no sheet of cells; add the table to it")
    if sheets[0].has_values_alone:
        warnings.warn(f"{file}: {_VALUES_ALONE}", KwgWarning, stacklevel=2)
    return [replace(sheet, file=file) for sheet in sheets]


def _refuse_large_archive(data: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(_DAMAGED.format(error)) from None
    parts = (member.file_size for member in members if member.filename != "content.xml")  # which is all sheets of ODS
    if max(parts, default=0) > limits.SHEET_BYTES or sum(m.file_size for m in members) > limits.UNPACKED_BYTES:
        raise InputError(_TOO_LARGE)
