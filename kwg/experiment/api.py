"""`kwg.run`: an experiment from Python."""

import logging
import os
import warnings
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

from kwg.experiment.design import Design, read_design
from kwg.experiment.reporting import write_report
from kwg.experiment.results_csv import RunRow, read_results
from kwg.experiment.runner import prepared, run_all, runs_at_once, said_at_the_start, store_for
from kwg.experiment.store import TABLE
from kwg.experiment.studies import config_path
from kwg.io.read import PathLike
from kwg.model.errors import InputError, KwgError, KwgWarning
from kwg.model.fields import shown
from kwg.parallel.supervised import SetLimit
from kwg.parallel.supervisor import Supervisor


def run(
    config: PathLike,
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    instances: Iterable[PathLike] | None = None,
    time_limit: float | None = None,
    timeout: float | None = None,
) -> list[RunRow]:
    """Runs an experiment, or what is missing of it, as `kwg run` does, and returns its rows as `read_results` does.

    `config` is a TOML file or a study's name, and the keywords are the command's flags. A failed run is a row whose
    `status` says so. That, and whatever else the command would warn of, gives a KwgWarning.
    """
    path = _path("config", config)
    store = store_for(path, None if out is None else _path("out", out))
    workers = runs_at_once(jobs)
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler: {shown(scheduler)} is no address; give one such as 'tcp://HOST:8786'")
    instead = None if instances is None else _paths("instances", instances)
    read = partial(read_design, config_path(path), instead, time_limit=time_limit, timeout=timeout)
    design, told = _read_afresh(read)
    warn = partial(warnings.warn, category=KwgWarning, stacklevel=2)
    for line in [*told, *design.left_out]:
        warn(line)
    with prepared(design, store) as (runs, moved):
        if moved:
            warn(moved)
        for line in said_at_the_start(design, runs):
            logging.getLogger("kwg").warning(line)
        run_all(runs, store, workers, scheduler, lambda *_: None)
        report = write_report(store)
    for line in filter(None, [*report.caveats, *report.wrong_bounds, report.results.failures(with_cause=True)]):
        warn(line)
    if report.handed_out.faults:
        remedy = "The results are stored; once that is mended, run it again"
        raise KwgError("\n".join([*report.handed_out.faults, remedy]))
    return read_results(report.handed_out.written[store.folder / TABLE])


def _path(keyword: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{keyword}: {shown(given)} is no path; give one as text or as a Path")
    return Path(given)


def _paths(keyword: str, given: object) -> list[Path]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    paths = [_path(keyword, each) for each in listed]
    if not paths:
        raise InputError(f"{keyword}: there is none; name a file, or leave the keyword out")
    return paths


def _read_afresh(read: "partial[Design]") -> tuple[Design, list[str]]:
    """Reads the config in a new process, since this one may hold modules of plug-ins that have been edited since."""
    try:
        with closing(Supervisor()) as supervisor:
            returned = supervisor.call(partial(_read_there, read))
    except BrokenExecutor:
        raise KwgError("the process that read the config crashed; check that its plug-ins can be imported") from None
    if isinstance(returned, KwgError):
        raise returned
    return returned


def _read_there(read: "partial[Design]", _set_limit: SetLimit) -> tuple[Design, list[str]] | KwgError:
    try:
        with warnings.catch_warnings(record=True) as caught:
            return read(), [str(warning.message) for warning in caught]
    except KwgError as error:
        return error
