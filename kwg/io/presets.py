"""Parameters from a TOML preset, and the configs that ship with kwg."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kwg.io.documents import read_document
from kwg.io.read import PathLike, faults_in
from kwg.model.errors import InputError
from kwg.plugins.references import anchored
from kwg.search.parameters import OPERATORS, Parameters

PRESETS = ("default", "paper")

_PACKAGE = Path(__file__).parent.parent
# A wheel carries `configs/`, and the plug-ins in `experiments/`, within the package. A checkout has them beside it.
SHIPPED_CONFIGS = (_PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent) / "configs"


def shipped(name: str) -> Path:
    return SHIPPED_CONFIGS / f"{name}.toml"


def preset_path(config: PathLike, folder: Path = Path()) -> Path:
    if not isinstance(config, str | os.PathLike):
        raise InputError("config names a TOML file, 'default' or 'paper'; give parameters as keywords")
    return shipped(str(config)) if config in PRESETS else folder / config


def parameters_from(config: PathLike | None, given: Mapping[str, Any]) -> Parameters:
    """The preset's values, replaced by those given that are not None."""
    values: dict[str, Any] = {}
    if config is not None:
        path = preset_path(config)
        with faults_in(path):
            values = Parameters.from_dict(read_document(path)).to_dict()
        values = with_anchored_plug_ins(values, path.parent)
    return Parameters.from_dict(values | {key: value for key, value in given.items() if value is not None})


def with_anchored_plug_ins(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The files of plug-ins count from the folder of the file that names them."""
    named = (role for role in ("balancer", *OPERATORS) if isinstance(values.get(role), str))
    return {**values, **{role: anchored(values[role], folder) for role in named}}
