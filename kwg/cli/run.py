"""`kwg run` and `kwg generate`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from kwg.cli import handouts
from kwg.cli.dry_run import forecast, sizes
from kwg.cli.terminal import INTERRUPTED, progress_bar, tell
from kwg.model.errors import InputError

if TYPE_CHECKING:
    from kwg.experiment.design import Run
    from kwg.experiment.execution import Result
    from kwg.experiment.store import Store

MOST_ADDITIONS_TOLD = 10  # the report has them all
MOST_FAILURES_TOLD = 10  # a broken plug-in fails every run alike; the report has them all


def run(
    config: Annotated[Path, Argument(help="An experiment's TOML file, or a name that `kwg studies` lists.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default results/NAME, after the config.")] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at once; at most, by default and with -1, the cores.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    instance: Annotated[list[Path] | None, Option(metavar="FILE", help="Replaces the config's instances.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Replaces that of the config's budget.")] = None,
    timeout: Annotated[
        float | None, Option(metavar="S", help="End a run after so long; by default 1.5 time limits and 20 s.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Run nothing: check the config, and say what it would take.")
    ] = False,
) -> None:
    """Run an experiment, or what is missing of it, and report on it. A config's plug-ins run as code."""
    from kwg.experiment.design import read_design
    from kwg.experiment.runner import prepared, runs_at_once, said_at_the_start, store_for
    from kwg.experiment.studies import config_path

    workers = runs_at_once(jobs)
    design = read_design(config_path(config), instance, time_limit=time_limit, timeout=timeout)
    store = store_for(config, out)
    for line in design.left_out:
        tell(f"warning: {line}")
    if dry_run:
        print(*forecast(design, store, None if scheduler else workers), sep="\n")
        return
    with prepared(design, store) as (runs, moved):
        if moved:
            tell(f"warning: {moved}")
        tell("\n".join([f"{sizes(design)}; {len(runs)} to do", *said_at_the_start(design, runs)]))
        _carry_out(runs, store, workers, scheduler)
        results, handed_out = handouts.experiment_handouts(store)
    for line in design.added_units()[:MOST_ADDITIONS_TOLD]:
        print(line)
    handouts.tell_of(handed_out, store.folder)
    if failures := results.failures():
        tell(f"error: {failures}; the report gives each cause")
        raise Exit(1)


def generate(
    source: Annotated[str, Argument(help="An experiment's TOML file, a study's name, 'plant' or 'section'.")],
    values: Annotated[list[str] | None, Argument(help="For a generator, such as units=16 'seed=[1,2,3]'.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")] = Path("instances"),
) -> None:
    """Write a config's generated instances, or a generator's, as JSON files."""
    from kwg.experiment.config import check_runs
    from kwg.experiment.design import read_config
    from kwg.experiment.generators import RECIPES
    from kwg.experiment.instances import count_instances, load_instances
    from kwg.experiment.studies import config_path
    from kwg.io.read import faults_in
    from kwg.io.write import prepare_folder, write_files

    if values and source not in RECIPES:
        raise InputError("KEY=VALUE goes with a generator, not with a config; put the values in the config")
    entries = (
        ({"generate": source} | dict(map(_setting, values or [])),)
        if source in RECIPES
        else read_config(config_path(Path(source))).instances
    )
    with faults_in(source):
        check_runs(count_instances(entries))
        instances = load_instances(entries, Path(source).parent)
    files = {out / f"{named.name}.json": named.instance.to_json() for named in instances if named.file is None}
    if not files:
        raise InputError(f"{source}: all of its instances are files already; add one with `generate = ...`")
    prepare_folder(out, (path.name for path in files), (named.file for named in instances))
    write_files(files)
    print("\n".join(map(str, files)))


def _setting(text: str) -> tuple[str, object]:
    from kwg.io.documents import parse_document

    key, _, value = text.partition("=")
    if not value:
        raise InputError(f"{text!r} sets nothing; write KEY=VALUE, such as units=16")
    is_word = re.fullmatch("(?!true$|false$)[a-z]+", value)
    return key.replace("-", "_"), value if is_word else parse_document(f"value = {value}", ".toml")["value"]


def _carry_out(runs: list["Run"], store: "Store", workers: int, scheduler: str | None) -> None:
    from kwg.experiment.runner import run_all

    finished = failed = 0

    def done(run: "Run", result: "Result") -> None:
        nonlocal finished, failed
        finished, failed = finished + 1, failed + bool(result.error)
        if result.error and failed <= MOST_FAILURES_TOLD:
            tell(f"failed: {run.method.name} on {run.instance_name}, seed {run.seed}: {result.error}")
        advance(finished / len(runs), f"{finished} of {len(runs)}" + (f", {failed} failed" if failed else ""))

    try:
        with progress_bar("Running") as advance:
            run_all(runs, store, workers, scheduler, done)
    except KeyboardInterrupt:
        tell(f"Interrupted. {finished} more results are stored; the same command does the rest.")
        tell(f"For a table and report of all that is stored, run: {handouts.report_command(store.folder)}")
        raise Exit(INTERRUPTED) from None
