"""The modules that import numpy. Commands reach them through here, so that --help stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

_PACKAGES = {
    "building": ("cascade", "data_sheet", "extract", "package", "pcb_path", "tline"),
    "cli": ("gather", "lots", "responses", "showing"),
    "report": ("presets",),
}

if TYPE_CHECKING:
    from comtl.building import cascade, data_sheet, extract, package, pcb_path, tline
    from comtl.cli import gather, lots, responses, showing
    from comtl.report import presets

    __all__ = ["cascade", "data_sheet", "extract", "package", "pcb_path", "presets", "tline"]
    __all__ += ["gather", "lots", "responses", "showing"]
else:

    def __getattr__(name: str) -> object:
        for package, modules in _PACKAGES.items():
            if name in modules:
                return import_module(f"comtl.{package}.{name}")
        raise AttributeError(name)
