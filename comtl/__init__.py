"""IEEE 802.3 lines, ILD, host paths, ERL and COM. Frequencies are in GHz and lengths in mm.

The names in `__all__` are the public API; submodules are private. Each name is imported on
first use, so that the command line starts without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.4.0"

_MODULES = {
    "api.lanes": ("com", "erl", "icn", "ild", "pcb_path", "tdr"),
    "api.lots": ("check", "ild_batch"),
    "api.results": ("Results",),
    "metrics.results": ("Failure",),
    "channels.channel": ("Channel",),
    "settings.config": ("Config", "load_config"),
    "phy.limits": ("Check", "Limits", "Mask", "MaskSegment"),
    "phy.models": ("Host", "LineModel", "PackageModel", "Phy", "ft_from_rise_time"),
    "settings.model_file": ("MODELS", "PACKAGES", "save_model"),
    "settings.phys": ("PHYS",),
    "metrics.com": ("ComCase", "ComResult", "PulseResponse"),
    "building.cascade": ("Cascade", "cascade"),
    "metrics.erl": ("ErlResult",),
    "metrics.tdr": ("TdrResult",),
    "metrics.check": ("CheckResult",),
    "metrics.icn": ("Aggressor", "IcnResult"),
    "metrics.ild": ("IldResult",),
    "errors": ("ComtlError", "InputError", "OutputError", "SettingError"),
    "building.extract": ("Extraction", "extract"),
    "building.pcb_path": ("PathResult",),
    "verdict.evidence": ("read_channel",),
    "building.tline": ("lengths_for_loss", "tline"),
    "building.data_sheet": ("line_from_loss",),
    "building.package": ("package",),
    "building.response": ("Response",),
    "units": ("TimesFb",),
    "notices": ("Notice",),
}
__all__ = [
    "MODELS",
    "PACKAGES",
    "PHYS",
    "Aggressor",
    "Cascade",
    "Channel",
    "Check",
    "CheckResult",
    "ComCase",
    "ComResult",
    "ComtlError",
    "Config",
    "ErlResult",
    "Extraction",
    "Failure",
    "Host",
    "IcnResult",
    "IldResult",
    "InputError",
    "Limits",
    "LineModel",
    "Mask",
    "MaskSegment",
    "Notice",
    "OutputError",
    "PackageModel",
    "PathResult",
    "Phy",
    "PulseResponse",
    "Response",
    "Results",
    "SettingError",
    "TdrResult",
    "TimesFb",
    "cascade",
    "check",
    "com",
    "erl",
    "extract",
    "ft_from_rise_time",
    "icn",
    "ild",
    "ild_batch",
    "lengths_for_loss",
    "line_from_loss",
    "load_config",
    "package",
    "pcb_path",
    "read_channel",
    "save_model",
    "tdr",
    "tline",
]

if TYPE_CHECKING:
    from comtl.api.lanes import com, erl, icn, ild, pcb_path, tdr
    from comtl.api.lots import check, ild_batch
    from comtl.api.results import Results
    from comtl.building.cascade import Cascade, cascade
    from comtl.building.data_sheet import line_from_loss
    from comtl.building.extract import Extraction, extract
    from comtl.building.package import package
    from comtl.building.pcb_path import PathResult
    from comtl.building.response import Response
    from comtl.building.tline import lengths_for_loss, tline
    from comtl.channels.channel import Channel
    from comtl.errors import ComtlError, InputError, OutputError, SettingError
    from comtl.metrics.check import CheckResult
    from comtl.metrics.com import ComCase, ComResult, PulseResponse
    from comtl.metrics.erl import ErlResult
    from comtl.metrics.icn import Aggressor, IcnResult
    from comtl.metrics.ild import IldResult
    from comtl.metrics.results import Failure
    from comtl.metrics.tdr import TdrResult
    from comtl.notices import Notice
    from comtl.phy.limits import Check, Limits, Mask, MaskSegment
    from comtl.phy.models import Host, LineModel, PackageModel, Phy, ft_from_rise_time
    from comtl.settings.config import Config, load_config
    from comtl.settings.model_file import MODELS, PACKAGES, save_model
    from comtl.settings.phys import PHYS
    from comtl.units import TimesFb
    from comtl.verdict.evidence import read_channel
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"comtl.{module}"), name)
        raise AttributeError(f"module 'comtl' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
