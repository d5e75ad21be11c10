"""A line model in a TOML file: what `extract` writes and `--model` reads."""

import math
import os
from pathlib import Path
from typing import Any

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.files.output import require_suffix, write_text
from comtl.phy.catalogue import find_model
from comtl.phy.models import Line, LineModel
from comtl.settings.toml_file import read_toml, toml_lines

_NUMBERS = {**units.LINE_PARAMETERS, "r0": units.IMPEDANCE, "fitted_to_ghz": units.FREQUENCY}
_TEXTS = ("name", "origin")
_REQUIRED = ("a1", "a2", "tau", "zc")


def is_model_file(model: object) -> bool:
    return isinstance(model, os.PathLike) or str(model).lower().endswith(".toml")


def resolve_model(model: str | os.PathLike[str] | Line) -> Line:
    """A model itself, a preset by its name, or the model in a TOML file."""
    if isinstance(model, Line):
        return model
    return read_model(Path(model)) if is_model_file(model) else find_model(str(model))


def read_model(path: Path) -> LineModel:
    content = read_toml(path)
    with naming_setting(str(path)):
        table = content.pop("model", None)
        if content or not isinstance(table, dict):
            raise SettingError(
                f"a model file holds one table, [model], with {', '.join(_REQUIRED)}. "
                "comtl extract -o writes one"
            )
        values: dict[str, Any] = {"name": path.stem, "origin": f"from {path.name}"}
        for key, value in table.items():
            if key not in (*_NUMBERS, *_TEXTS):
                raise unknown("key", key, (*_NUMBERS, *_TEXTS))
            with naming_setting(key):
                values[key] = _NUMBERS[key].parse(value) if key in _NUMBERS else str(value)
        if missing := [key for key in _REQUIRED if key not in values]:
            raise SettingError(f"[model] lacks {', '.join(missing)}. Add what is missing")
        return LineModel(**values)


def write_model(path: Path, model: LineModel, *, force: bool) -> None:
    require_suffix(path, (".toml",))
    values = {key: getattr(model, key) for key in (*_TEXTS, *_NUMBERS)}
    comment = "A comtl line model: gamma0 in 1/mm, a1 in ns^0.5/mm, a2 and tau in ns/mm, ohms"
    finite = {key: value for key, value in values.items() if value != math.inf}
    write_text(path, toml_lines(comment, {("model",): finite}), force=force)
