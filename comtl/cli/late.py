"""The modules that import numpy. Commands reach them through here, so that --help stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

_IN_CLI = ("gather", "lots", "responses", "showing")

if TYPE_CHECKING:
    from comtl.analyses import (
        cascade,
        check,
        com,
        erl,
        extract,
        icn,
        ild,
        package,
        pcb_path,
        presets,
        tdr,
        tline,
    )
    from comtl.cli import gather, lots, responses, showing

    __all__ = ["check", "com", "erl", "extract", "icn", "ild", "package", "pcb_path"]
    __all__ += ["cascade", "gather", "lots", "presets", "responses", "showing", "tdr", "tline"]
else:

    def __getattr__(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return import_module(f"comtl.{'cli' if name in _IN_CLI else 'analyses'}.{name}")
