"""Line and package models in TOML: the presets, and the files that `extract` and `tline` write."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from comtl import units
from comtl.errors import SettingError, naming_setting, unknown
from comtl.files.output import require_suffix, write_text
from comtl.phy.models import CUSTOM, Line, LineModel, PackageModel, SectionModel
from comtl.settings.preset_files import DATA, PresetFolder, Presets
from comtl.settings.toml_file import read_toml, toml_lines

DEFAULT_MODEL = "bj-host"
MODEL_ALIASES = {"package": "bj-package", "pcb": "bj-host"}

_LINE_FOLDER = PresetFolder(
    DATA / "lines",
    (
        *("bj-package", "bj-host", "ck-package", "ck-host"),
        *("dj-package-a", "dj-package-b", "dj-host", "bj-package-sections", "bj-host-sections"),
    ),
)
_PACKAGE_FOLDER = PresetFolder(DATA / "packages", ("bj", "ck", "dj-a", "dj-b"))
_NUMBERS = {
    **units.LINE_PARAMETERS,
    "r0": units.IMPEDANCE,
    "fitted_to_ghz": units.FREQUENCY,
    "data_sheet_ghz": units.FREQUENCY,
}
_TEXTS = ("name", "origin")
_REQUIRED = ("a1", "a2", "tau", "zc")


def is_model_file(model: object) -> bool:
    return isinstance(model, os.PathLike) or str(model).lower().endswith(".toml")


def resolve_model(model: str | os.PathLike[str] | Line) -> Line:
    """The line that `model` means: a preset's name, a TOML file's path, or a line model itself."""
    if isinstance(model, Line):
        return model
    if hasattr(model, "model"):  # such as an Extraction
        raise _no_line(model)
    if re.search(r"\.(s[0-9]+p|ts)(\.gz)?$", str(model), re.IGNORECASE):
        raise SettingError(
            f"{model} is a Touchstone file, and no line model. Fit a model to it with comtl "
            "extract, and give the .toml file that this writes"
        )
    return read_model(Path(model)) if is_model_file(model) else find_model(str(model))


def _no_line(given: object) -> SettingError:
    remedy = "its attribute model" if hasattr(given, "model") else "a LineModel"
    return SettingError(f"this {type(given).__name__} is no line model. Give {remedy}")


def read_model(path: Path) -> LineModel:
    """The line model in the table [model] of a TOML file."""
    return _line_model(path, read_toml(path))


def _line_model(path: Path, content: dict[str, Any]) -> LineModel:
    with naming_setting(str(path)):
        table = content.pop("model", None)
        if content or not isinstance(table, dict):
            raise SettingError(
                f"a model file holds one table, [model], with {', '.join(_REQUIRED)}. "
                "comtl extract -o writes one"
            )
        values: dict[str, Any] = {"name": path.stem, "origin": f"from {path.name}"}
        doubts = table.pop("doubts", [])
        values["_doubts"] = tuple(map(str, doubts if isinstance(doubts, list) else [doubts]))
        for key, value in table.items():
            if key not in (*_NUMBERS, *_TEXTS):
                raise unknown("key", key, (*_NUMBERS, *_TEXTS, "doubts"))
            with naming_setting(key):
                values[key] = _NUMBERS[key].parse(value) if key in _NUMBERS else str(value)
        if missing := [key for key in _REQUIRED if key not in values]:
            raise SettingError(f"[model] lacks {', '.join(missing)}. Add what is missing")
        return LineModel(**values)


def save_model(model: Line, path: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Save a line model, with its origin, as the TOML file that `tline` and `--model` accept.

    Parameters
    ----------
    model : LineModel
        The line. One that is named "custom" takes the file's name when it is read.
    path : str or path-like
        The file to write, ending in .toml.
    force : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    pathlib.Path
        The file, which `tline` takes as its model.

    Raises
    ------
    ComtlError
        If the file exists or cannot be written, or the model is made of sections.
    """
    if isinstance(model, SectionModel):
        raise SettingError(
            f"{model.name} is a section model, which a model file cannot hold. Use it by its name"
        )
    if not isinstance(model, LineModel):
        raise _no_line(model)
    require_suffix(Path(path), (".toml",))
    values = {key: getattr(model, key) for key in (*_TEXTS, *_NUMBERS)}
    if model.name == CUSTOM:
        del values["name"]
    if model._doubts:
        values["doubts"] = list(model._doubts)
    comment = "A comtl line model: gamma0 in 1/mm, a1 in ns^0.5/mm, a2 and tau in ns/mm, ohms"
    finite = {key: value for key, value in values.items() if value not in (math.inf, None)}
    write_text(Path(path), toml_lines(comment, {("model",): finite}), force=force)
    return Path(path)


def _read_preset_line(path: Path) -> Line:
    """Read a preset line: a model file like a user's, or a section model in a table [sections]."""
    content = read_toml(path)
    if "sections" not in content:
        return _line_model(path, content)
    values = content["sections"]
    values |= {key: complex(*values[key]) for key in ("g1", "g2", "g4")}
    values["fitted_to_ghz"] = float(values["fitted_to_ghz"])
    return SectionModel(name=path.stem, **values)


def _read_preset_package(path: Path) -> PackageModel:
    """Read a preset package, whose key `line` names a preset line."""
    table = read_toml(path)["package"]
    return PackageModel(
        name=path.stem,
        origin=table["origin"],
        line=read_model(_LINE_FOLDER.file(table["line"])),
        length_mm=float(table["length_mm"]),
        cd_ff=tuple(map(float, table["cd_ff"])),
        ls_nh=tuple(map(float, table["ls_nh"])),
        cb_ff=float(table["cb_ff"]),
        cp_ff=float(table["cp_ff"]),
        segments=tuple((float(mm), float(ohm)) for mm, ohm in table["segments"]),
    )


MODELS: Mapping[str, Line] = Presets(_LINE_FOLDER, _read_preset_line)
PACKAGES: Mapping[str, PackageModel] = Presets(_PACKAGE_FOLDER, _read_preset_package)


def find_model(name: str) -> Line:
    """The preset line with this name or alias, in any letter case."""
    key = name.strip().lower()
    if model := MODELS.get(MODEL_ALIASES.get(key, key)):
        return model
    raise unknown("model", name, [*MODELS, *MODEL_ALIASES])


def find_package(package: str | PackageModel) -> PackageModel:
    """The preset package with this name, in any letter case. A model is returned as it is."""
    if not isinstance(package, str):
        return package
    if preset := PACKAGES.get(package.strip().lower()):
        return preset
    raise unknown("package", package, PACKAGES)


def package_or_case(package: str | PackageModel) -> PackageModel | str:
    """The package that is named, or the name itself if it is a COM case: config, case1, ..."""
    is_case = isinstance(package, str) and re.fullmatch("config|case[1-9][0-9]?", package.lower())
    return is_case[0] if is_case else find_package(package)
