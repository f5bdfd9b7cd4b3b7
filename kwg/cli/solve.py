"""`kwg solve`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

from kwg.cli import flags, handouts
from kwg.cli.changes import print_changes
from kwg.cli.done import plant_beside, require_start, what_is_left
from kwg.cli.plan_summary import print_summary
from kwg.cli.terminal import INTERRUPTED, on_interrupt, progress_bar, tell
from kwg.model.errors import BalancerError

if TYPE_CHECKING:
    from kwg.balancing.balancers import Balancer
    from kwg.io.plan_folder import PlanFolder
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.plugins.plug_in import PlugIn
    from kwg.search.construction.warm_start import Start
    from kwg.search.parameters import Parameters
    from kwg.search.stopping import Progress


@flags.with_plant_flags
def solve(
    context: Context,
    plant: Annotated[Path, Argument(help="A JSON, TOML, CSV, TSV, XLSX, XLS or ODS file.")],
    out: Annotated[Path, Option(metavar="DIR", help="For plan.json, plan.xlsx, report.html and plant.json.")] = Path(
        "out"
    ),
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds; 10 if no other rule stops the search.")
    ] = None,
    generations: Annotated[int | None, Option(metavar="N", help="Stop after N generations.")] = None,
    evaluations: Annotated[int | None, Option(metavar="N", help="Stop once the balancer has had N calls.")] = None,
    stagnation: Annotated[int | None, Option(metavar="N", help="Stop after N generations without a gain.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="With --generations, it fixes the plan.")] = None,
    balancer: Annotated[str | None, Option(metavar="B", help="A name, file.py:function or module:function.")] = None,
    surrogate: Annotated[
        str | None, Option(metavar="B", help="Steers for a slow balancer: 'auto', a compiled one, or 'none'.")
    ] = None,
    select: Annotated[str | None, Option(metavar="F", help="Your own selection, named like a balancer.")] = None,
    mate: Annotated[str | None, Option(metavar="F", help="Your own crossover.")] = None,
    mutate: Annotated[str | None, Option(metavar="F", help="Your own mutation.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Cores to use; all by default, and with -1.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Evaluate on this Dask cluster.")] = None,
    config: Annotated[str | None, Option(metavar="FILE", help="A TOML preset, or 'default' or 'paper'.")] = None,
    start: Annotated[Path | None, Option(metavar="PLAN", help="Continue from an earlier plan or its folder.")] = None,
    change_cost: Annotated[
        float | None,
        Option(
            metavar="PERCENT", help="On a changed plant, the gain that changing all work of --start takes; 0 is none."
        ),
    ] = None,
    done: Annotated[
        int | None, Option(metavar="N", help="The first N variants of --start are made; plan what is left.")
    ] = None,
    net: Annotated[
        bool | None, Option("--net/--gross", help="If kwg asks: what is done is off the quantities already, or is not.")
    ] = None,
    population: Annotated[int | None, Option(metavar="N", help="Individuals that survive a generation.")] = None,
    offspring: Annotated[int | None, Option(metavar="N", help="Individuals made in a generation.")] = None,
    crossover: Annotated[
        float | None, Option(metavar="P", help="The share of offspring made by crossover; the others are mutated.")
    ] = None,
    effort: Annotated[int | None, Option(metavar="N", help="Local search moves an offspring gets per process.")] = None,
    local_search: Annotated[bool | None, Option(help="Improve every offspring by annealing.")] = None,
    splitting: Annotated[bool | None, Option(help="Let a forecast be split between sections.")] = None,
    rebalance: Annotated[bool | None, Option(help="Re-balance the final plan on its true times.")] = None,
    **_: object,
) -> None:
    """Plan a plant, and write the plan, a workbook and a report."""
    from kwg.io.read import read_plan, read_plant_with_reading
    from kwg.io.summary import summary

    options = flags.options_given(context)
    problem, reading = read_plant_with_reading(plant, options)
    tell(summary(plant, problem, reading))

    from kwg.balancing.balancers import find
    from kwg.io.plan_folder import PlanFolder, plan_file
    from kwg.io.presets import parameters_from, preset_path
    from kwg.io.write import save_failed_section
    from kwg.search.construction.warm_start import Start
    from kwg.search.evolution.plug_ins import find_operators
    from kwg.search.parameters import Parameters

    parameters = parameters_from(config, flags.given(context, Parameters.model_fields))
    start = plan_file(start) if start else None
    require_start(start, out, done, net)
    chosen, operators = find(parameters.balancer), find_operators(parameters)
    earlier = read_plan(start) if start else None
    if options.demand and problem.done:  # the record is of the quantities that these replace
        problem = problem.model_copy(update={"done": None})
    starting = None
    if start and earlier:
        planned = plant_beside(start, earlier) or problem
        problem, assumed = what_is_left(problem, earlier, planned, start, done, net)
        reading = reading.followed_by(assumed)
        starting = Start.of(problem, earlier, planned)
    folder = PlanFolder(out, problem, plant, reading)
    inputs = [context.params["flags"], *options.files.values(), config and preset_path(config)]
    folder.prepare([Path(name) for name in inputs if name], start)
    try:
        plan = _search(problem, parameters, chosen, operators, starting, scheduler, folder)
    except BaseException as stop:
        interrupted = isinstance(stop, KeyboardInterrupt)
        if isinstance(stop, BalancerError):
            save_failed_section(stop, out)
        if best := getattr(stop, "plan", None):
            _keep(best, folder, "Interrupted" if interrupted else "The search failed")
        elif interrupted:
            tell("Interrupted before there was a plan to write.")
        if interrupted:
            raise Exit(INTERRUPTED) from None
        raise
    _finish(plan, problem, folder, starting)


def _search(
    plant: "Plant",
    parameters: "Parameters",
    balancer: "Balancer",
    operators: dict[str, "PlugIn"],
    start: "Start | None",
    scheduler: str | None,
    folder: "PlanFolder",
) -> "Plan":
    """Once it is over, Ctrl-C is ignored until the plan is written."""
    from kwg.io.checkpoints import checkpoints
    from kwg.model.times import written
    from kwg.search.compiling import load_search
    from kwg.search.forms.from_plant import require_fit
    from kwg.search.solver import search

    def show(progress: "Progress") -> None:
        counts = progress.seconds, progress.generation, progress.evaluations, progress.stagnation
        limits = parameters.seconds, parameters.generations, parameters.evaluations, parameters.stagnation
        done = max((count / limit for count, limit in zip(counts, limits, strict=True) if limit), default=1)
        lateness = "" if progress.lateness is None else f"lateness {written(progress.lateness, ',')}, "
        advance(done, f"{lateness}best {written(progress.total_time, ',')}, gap {progress.gap:.2%}")

    require_fit(plant, balancer)
    load_search(plant, parameters, balancer)
    with progress_bar("Searching") as advance, checkpoints(folder) as on_gain:
        try:
            return search(
                plant,
                parameters,
                balancer,
                operators,
                start=start,
                callback=show,
                on_gain=on_gain,
                isolate=True,
                scheduler=scheduler,
            )
        finally:
            on_interrupt(signal.SIG_IGN)


def _finish(plan: "Plan", plant: "Plant", folder: "PlanFolder", start: "Start | None") -> None:
    """The plan comes first, so that nothing after it can lose the search."""
    from kwg.io.plan_folder import PLAN

    folder.write_or_rescue(plan)
    try:
        on_interrupt(signal.default_int_handler)
        print_summary(plan, plant, start)
        if start and start.has_changed:
            print_changes(start, plan, plant)
        handed_out = handouts.plan_handouts(plan, plant, folder.path)
    except KeyboardInterrupt:
        _tell_where(plan, folder.path, "Interrupted. The plan")
        raise Exit(INTERRUPTED) from None
    handouts.tell_of(handed_out, folder.path, first=folder.path / PLAN)


def _keep(plan: "Plan", folder: "PlanFolder", why: str) -> None:
    """Writes an unfinished plan alone, which is quick."""
    if folder.gains_by(plan):
        folder.write_or_rescue(plan)
        _tell_where(plan, folder.path, f"{why}. The best plan so far")
    else:
        tell(f"{why} before it beat the plan in {folder.path}, which stays: {folder.stored()}.")


def _tell_where(plan: "Plan", out: Path, what: str) -> None:
    from kwg.io.plan_folder import PLAN

    tell(f"{what} is in {out / PLAN}: {plan}.")
    tell(f"For its workbook and report, run: {handouts.report_command(out)}")
    handouts.warn_of_stale(out)
