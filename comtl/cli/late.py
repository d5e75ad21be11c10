"""The modules that import numpy. Commands reach them through here, so that --help stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from comtl.analyses import (
        com,
        describe,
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
    from comtl.cli import lots, responses, showing

    __all__ = [
        "com",
        "describe",
        "erl",
        "extract",
        "icn",
        "ild",
        "lots",
        "package",
        "pcb_path",
        "presets",
    ]
    __all__ += ["responses", "showing", "tdr", "tline"]
else:

    def __getattr__(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        in_cli = name in ("lots", "responses", "showing")
        return import_module(f"comtl.{'cli' if in_cli else 'analyses'}.{name}")
