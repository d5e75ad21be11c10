"""The modules that import numpy. Commands reach them through here, so that --help stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

_PACKAGES = {
    "building": ("cascade", "extract", "package", "pcb_path", "tline"),
    "cli": ("gather", "lots", "responses", "showing"),
    "metrics": ("check", "com", "erl", "icn", "ild", "tdr"),
    "report": ("presets",),
}

if TYPE_CHECKING:
    from comtl.building import cascade, extract, package, pcb_path, tline
    from comtl.cli import gather, lots, responses, showing
    from comtl.metrics import check, com, erl, icn, ild, tdr
    from comtl.report import presets

    __all__ = ["check", "com", "erl", "extract", "icn", "ild", "package", "pcb_path"]
    __all__ += ["cascade", "gather", "lots", "presets", "responses", "showing", "tdr", "tline"]
else:

    def __getattr__(name: str) -> object:
        for package, modules in _PACKAGES.items():
            if name in modules:
                return import_module(f"comtl.{package}.{name}")
        raise AttributeError(name)
