"""What `kwg run --dry-run` says."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kwg.experiment.design import Design, Run
    from kwg.experiment.store import Store


def sizes(design: "Design") -> str:
    from kwg.model.fields import counted

    parts = {"method": len(design.methods), "instance": len(design.instances), "seed": len(set(design.config.seeds))}
    methods, instances, seeds = (counted(count, noun) for noun, count in parts.items())
    return f"{counted(len(design.runs), 'run')} ({methods} on {instances}, with {seeds})"


def forecast(design: "Design", store: "Store", workers: int | None) -> Iterator[str]:
    """`workers` is None for a cluster, which is not asked."""
    from kwg.experiment.releases import other_release
    from kwg.experiment.runner import missing_runs
    from kwg.experiment.terms import unequal_terms

    runs = missing_runs(design, store)
    missing = {run.key for run in runs}
    stored = sum(run.key not in missing for run in design.runs)
    yield f"The config is valid, and has {sizes(design)}."
    if release := other_release(store):
        yield f"{store.folder} has results of kwg {release}, which would be moved to a folder within it."
    yield f"Results go to {store.folder}: {stored or 'none'} stored so far, {len(runs)} to do."
    yield from _duration(runs, workers)
    yield from design.notes
    yield from unequal_terms(design.resolved())
    yield "Nothing was run or written. To start, leave out --dry-run."


def _duration(runs: list["Run"], workers: int | None) -> Iterator[str]:
    timed, at_once = [run.longest for run in runs if math.isfinite(run.longest)], workers or 1
    which = "that takes" if len(timed) == len(runs) else f"the {len(timed)} with a time limit take"
    if timed:
        seconds = math.ceil(sum(timed) / at_once + max(timed) * (1 - 1 / at_once))
        how = f"With {workers} at a time" if workers else "On one of the cluster's workers"
        yield f"{how}, {which} about {_spoken(seconds)}, or less if runs end before their limits."
    if timeouts := [run.limit.seconds for run in runs if math.isinf(run.longest)]:
        end = "--timeout SECONDS limits each" if math.isinf(timeouts[0]) else f"each may take {timeouts[0]:g} s"
        yield f"For the {len(timeouts)} without a time limit there is no estimate; {end}."


def _spoken(seconds: int) -> str:
    minutes = round(seconds / 60)
    return f"{seconds} s" if seconds < 120 else f"{minutes} min" if minutes < 120 else f"{minutes / 60:.1f} h"
