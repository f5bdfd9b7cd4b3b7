"""Keeps the results of one release of kwg apart from another's, whose search gives other plans."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

from kwg.experiment.store import CONFIG, ENVIRONMENT, Store
from kwg.io.write import write_files
from kwg.model.errors import InputError
from kwg.model.version import __version__


def other_release(store: Store) -> str | None:
    """The version that a folder's results are from, unless it is this one."""
    runs = store.config()["runs"] if (store.folder / CONFIG).exists() else []
    records = filter(None, (store.record(run["key"]) for run in runs))
    return next((record["version"] for record in records if record["version"] != __version__), None)


def set_aside(store: Store, release: str) -> Path:
    """Moves an experiment to a result folder within its own. Nothing is removed until all is copied."""
    folder, runs, name = store.folder, store.config()["runs"], re.sub(r"[^\w.]", "-", f"kwg-{release}")
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    aside = next(folder / name for name in names if not (folder / name).exists())

    def named(pattern: str, key: str) -> list[Path]:
        stems = {run[key] for run in runs}
        return [file for file in folder.glob(pattern) if file.stem in stems]

    moved = [folder / CONFIG, *named("*/*.json", "key")]
    kept = [folder / ENVIRONMENT, *store.handouts(), *named("instances/*.json", "instance_key")]
    write_files({aside / file.relative_to(folder): _content(file) for file in [*kept, *moved] if file.is_file()})
    for file in moved:
        with suppress(OSError):
            file.unlink()
    return aside


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: it cannot be read ({error.strerror}); choose another --out") from None
