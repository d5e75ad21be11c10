"""From flags and --config files to a run's settings, and the checks before any work starts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from comtl.cli import console
from comtl.core.limits import SCALAR_LIMITS, Limits
from comtl.core.ports import modes_text
from comtl.core.presets import CONVENTIONS
from comtl.files.output import check_outputs, require_suffix
from comtl.settings.config import Config, Layer, combine, file_layer
from comtl.units import LINE_PARAMETERS

Flags = Mapping[str, Any]

# Flags named as their configuration key is, and those whose key lies in a table.
_TOP = ("phy", "fb", "tt", "ft", "fr", "fmin", "fmax", "r0", "ports", "modes", "convention")
_HOST = ("model", *LINE_PARAMETERS, "c0", "c1", "package", "package_length")
_KEYS = {
    **{name: (name,) for name in _TOP},
    **{name: (f"limits.{name}",) for name in SCALAR_LIMITS},
    **{name: (f"icn.{name}",) for name in ("a_fext", "a_next")},
    **{name: (f"host.{name}",) for name in (*_HOST, "tx_length", "rx_length", "aggressor_length")},
}


def configure(flags: Flags, **other_keys: tuple[str, ...]) -> Config:
    """`other_keys` names the flags that mean another key in this command."""
    names = {
        key: name
        for name, keys in (_KEYS | other_keys).items()
        if flags.get(name) not in (None, ())
        for key in keys
    }
    given = Layer(
        "",
        {key: flags[name] for key, name in names.items()},
        lambda key: f"--{names[key].replace('_', '-')}",
    )
    config = combine([*map(file_layer, flags.get("config_files", ())), given])
    console.warn(config.warnings)
    return config


def reading_values(config: Config) -> dict[str, object]:
    return {
        "ports": [str(order) for order in config.ports] or None,
        "modes": modes_text(config.modes) if config.modes else None,
        "config": list(config.files),
    }


def limit_values(limits: Limits, names: Iterable[str]) -> dict[str, object]:
    """The scalar limits called `names`, set or not."""
    return {SCALAR_LIMITS[name].field: limits.scalar(name) for name in names}


def mask_values(limits: Limits) -> dict[str, object]:
    return {"masks": [asdict(mask) for mask in limits.masks]}


def convention_text(name: str) -> str:
    return f"Convention: {name} ({CONVENTIONS[name].matches})."


def limits_text(limits: Limits, names: Sequence[str]) -> list[str]:
    """A sentence on the limits called `names`, if there are any."""
    parts = [
        f"{name} {limits.scalar(name):g} {SCALAR_LIMITS[name].quantity.unit}"
        if name in SCALAR_LIMITS
        else name
        for name in names
    ]
    return [f"Limits: {', '.join(parts)}."] if parts else []


def guard_outputs(
    flags: Flags,
    inputs: Iterable[str | Path],
    planned: Sequence[tuple[Path, str]] = (),
    folder: Path | None = None,
) -> None:
    """Refuse a run whose outputs, those of the flags and `planned`, cannot all be written."""
    if flags.get("plot") or flags.get("report"):
        from comtl.report import figure

        figure.require_matplotlib()
        if flags.get("plot"):
            require_suffix(flags["plot"], figure.SUFFIXES)
    named = [(flags[name], f"--{name}") for name in ("plot", "report", "junit") if flags.get(name)]
    check_outputs([*named, *planned], inputs, force=flags["force"], folder=folder)
