"""`kwg studies` and `kwg copy-study`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from kwg.cli.terminal import print_table
from kwg.model.errors import InputError
from kwg.model.shell import quoted


def studies() -> None:
    """List the experiments that come with kwg."""
    from kwg.experiment.studies import titles

    print_table(list(titles().items()), labels=2)
    print("\nTo run one: kwg run NAME. To edit one: kwg copy-study NAME")


def copy_study(
    name: Annotated[str, Argument(help="One that `kwg studies` lists.")],
    folder: Annotated[Path | None, Argument(help="By default my-NAME.")] = None,
) -> None:
    """Copy a study's config and plug-ins to a folder, to be edited."""
    from kwg.experiment.studies import copy_of
    from kwg.io.write import write_files

    files = copy_of(name, folder or Path(f"my-{name}"))
    if existing := [path for path in files if path.exists()]:
        raise InputError(f"{existing[0]}: it exists already, and is left as it is; give another folder")
    write_files(files)
    print(f"Wrote {', '.join(map(str, files))}. Next: kwg run {quoted(str(next(iter(files))))}")
