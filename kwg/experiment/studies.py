"""The experiment configs that come with kwg."""

import re
from pathlib import Path

from kwg.io.documents import read_document
from kwg.io.presets import PRESETS, SHIPPED_CONFIGS, shipped
from kwg.model.errors import InputError, suggest

_PLUG_IN = re.compile(r'"(\.\./[^":]+\.py):')


def titles() -> dict[str, str]:
    """By name."""
    return {name: read_document(shipped(name))["title"] for name in _names()}


def config_path(config: Path) -> Path:
    """A file, or else the study of that name."""
    if config.is_file() or config.suffix or len(config.parts) != 1:
        return config
    if config.name not in (known := _names()):
        raise InputError(f"{config}: there is no such file, and no such study; {suggest(config.name, known)}")
    return shipped(config.name)


def copy_of(name: str, folder: Path) -> dict[Path, bytes]:
    """First the config, which is named after the folder and so has results of its own. Its plug-ins lie beside it."""
    if name not in (known := _names()):
        raise InputError(f"there is no study {name!r}; {suggest(name, known)}")
    text = shipped(name).read_text("utf-8")
    plug_ins = (SHIPPED_CONFIGS / path for path in _PLUG_IN.findall(text))
    config = _PLUG_IN.sub(lambda found: f'"{Path(found[1]).name}:', text)
    files = {folder / f"{folder.name or name}.toml": config.encode()}
    return files | {folder / file.name: file.read_bytes() for file in plug_ins}


def _names() -> list[str]:
    return sorted(file.stem for file in SHIPPED_CONFIGS.glob("*.toml") if file.stem not in PRESETS)
