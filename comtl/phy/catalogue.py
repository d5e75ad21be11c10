"""The lines, packages and conventions that comtl knows. The PHYs are files in presets/."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import TypeVar

from comtl.errors import unknown
from comtl.phy.models import Convention, Line, LineModel, PackageModel, SectionModel

T = TypeVar("T", bound=Line | PackageModel | Convention)

DEFAULT_MODEL = "bj-host"
DEFAULT_CONVENTION = "standard"
MODEL_ALIASES = MappingProxyType({"package": "bj-package", "pcb": "bj-host"})


_CK = "802.3ck COM workbooks"
_DJ = "P802.3dj, a draft"
_SECTIONS = "superseded P802.3bj drafts; not strictly passive"


def _by_name(*presets: T) -> Mapping[str, T]:
    return MappingProxyType({preset.name: preset for preset in presets})


_LINES = _by_name(
    LineModel(
        name="bj-package",
        a1=1.734e-3,
        a2=1.455e-4,
        tau=6.141e-3,
        zc=78.2,
        origin="P802.3bj Table 93A-3",
        fitted_to_ghz=40.0,
    ),
    LineModel(
        name="bj-host",
        a1=4.114e-4,
        a2=2.547e-4,
        tau=6.191e-3,
        zc=109.8,
        origin="P802.3bj Table 92-12",
        fitted_to_ghz=40.0,
    ),
    LineModel(name="ck-package", a1=9.909e-4, a2=2.772e-4, tau=6.141e-3, zc=87.5, origin=_CK),
    LineModel(name="ck-host", a1=3.8206e-4, a2=9.5909e-5, tau=5.79e-3, zc=100.0, origin=_CK),
    LineModel(
        name="dj-package-a",
        gamma0=5e-4,
        a1=8.9e-4,
        a2=2e-4,
        tau=6.141e-3,
        zc=87.5,
        r0=46.25,
        origin=_DJ,
    ),
    LineModel(
        name="dj-package-b",
        gamma0=5e-4,
        a1=6.5e-4,
        a2=2.93e-4,
        tau=6.141e-3,
        zc=87.5,
        r0=46.25,
        origin=_DJ,
    ),
    LineModel(name="dj-host", a1=5.95e-4, a2=2.6e-5, tau=5.79e-3, zc=92.5, r0=46.25, origin=_DJ),
)

MODELS: Mapping[str, Line] = _by_name(
    *_LINES.values(),
    SectionModel(
        name="bj-package-sections",
        rho0=0.001,
        rho1=0.1,
        tau=1.22e-2,
        g0=-1.067e-3,
        g1=-3.551e-4 - 3.357e-3j,
        g2=-1.027e-3 - 3.818e-2j,
        g4=-1.179e-5 + 3.36e-5j,
        origin=_SECTIONS,
        fitted_to_ghz=40.0,
    ),
    SectionModel(
        name="bj-host-sections",
        rho0=4e-4,
        rho1=4.5e-2,
        tau=1.21e-2,
        g0=-1.89e-4,
        g1=-1.93e-4 - 9.75e-4j,
        g2=-2.96e-4 - 3.79e-2j,
        g4=-2.47e-6 + 8.89e-6j,
        origin=_SECTIONS,
        fitted_to_ghz=40.0,
    ),
)


PACKAGES = _by_name(
    PackageModel(
        name="bj",
        line=_LINES["bj-package"],
        length_mm=30.0,
        cd_ff=(250.0,),
        ls_nh=(0.0,),
        cp_ff=180.0,
        origin="802.3bj COM workbook",
    ),
    PackageModel(
        name="ck",
        line=_LINES["ck-package"],
        length_mm=31.0,
        cd_ff=(120.0,),
        ls_nh=(0.12,),
        cb_ff=30.0,
        cp_ff=87.0,
        segments=((1.8, 92.5),),
        origin=_CK,
    ),
    PackageModel(
        name="dj-a",
        line=_LINES["dj-package-a"],
        length_mm=33.0,
        cd_ff=(40.0, 90.0, 110.0),
        ls_nh=(0.13, 0.15, 0.14),
        cb_ff=30.0,
        cp_ff=40.0,
        segments=((1.8, 92.5),),
        origin=f"{_DJ}; sources give the second segment 92.5 or 95 ohm",
    ),
    PackageModel(
        name="dj-b",
        line=_LINES["dj-package-b"],
        length_mm=45.0,
        cd_ff=(40.0, 90.0, 110.0),
        ls_nh=(0.13, 0.15, 0.14),
        cb_ff=30.0,
        cp_ff=40.0,
        segments=((2.0, 95.0), (1.3, 100.0), (1.5, 78.0)),
        origin=_DJ,
    ),
)

CONVENTIONS = _by_name(
    Convention("standard", "Equation 93A-54", like_com=False, divisor="points"),
    Convention("com-band", "COM 2.76 to 4.50", like_com=True, divisor="band"),
    Convention("com-baud", "COM 4.80, 4.14 and 4.18", like_com=True, divisor="baud"),
)


def _find(kind: str, name: str, presets: Mapping[str, T]) -> T:
    try:
        return presets[name.strip().lower()]
    except KeyError:
        raise unknown(kind, name, presets) from None


def find_model(name: str) -> Line:
    aliases = {alias: MODELS[target] for alias, target in MODEL_ALIASES.items()}
    return _find("model", name, {**MODELS, **aliases})


def find_package(package: str | PackageModel) -> PackageModel:
    return _find("package", package, PACKAGES) if isinstance(package, str) else package


def package_or_case(package: str | PackageModel) -> PackageModel | str:
    """A package; or the name of a case in the COM settings: config, case1, case2, ..."""
    is_case = isinstance(package, str) and re.fullmatch("config|case[1-9][0-9]?", package.lower())
    return is_case[0] if is_case else find_package(package)


def find_convention(name: str) -> Convention:
    return _find("convention", name, CONVENTIONS)
