"""Every line, package, host, PHY and convention that comtl knows, each with its origin."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, TypeVar

from comtl.errors import SettingError, unknown
from comtl.phy import keyword_presets as kw
from comtl.phy.models import (
    Convention,
    Host,
    Line,
    LineModel,
    PackageModel,
    Phy,
    SectionModel,
    ft_from_rise_time,
)
from comtl.text import quoted
from comtl.units import TimesFb

T = TypeVar("T", bound=Line | PackageModel | Phy | Convention)

DEFAULT_MODEL = "bj-host"
DEFAULT_PHY = "100gbase-cr4"
DEFAULT_CONVENTION = "standard"
MODEL_ALIASES = MappingProxyType({"package": "bj-package", "pcb": "bj-host"})

# A PHY with more lanes has the same channel.
PHY_ALIASES = MappingProxyType(
    {
        f"{alias}{kind}{lanes}": f"100gbase-{kind}1"
        for kind in ("cr", "kr")
        for alias, lanes in (("200gbase-", 2), ("400gbase-", 4), ("800gbase-", 8))
    }
    | dict.fromkeys(("200gaui-2-c2c", "400gaui-4-c2c", "800gaui-8-c2c"), "100gaui-1-c2c")
    | dict.fromkeys(("400gbase-kr2", "800gbase-kr4", "1.6tbase-kr8"), "200gbase-kr1")
)

_CK = "802.3ck COM workbooks"
_DJ = "P802.3dj, a draft"
_SECTIONS = "superseded P802.3bj drafts; not strictly passive"


def _by_name(*presets: T) -> Mapping[str, T]:
    return MappingProxyType({preset.name: preset for preset in presets})


# fmt: off
_LINES = _by_name(
    LineModel(name="bj-package", a1=1.734e-3, a2=1.455e-4, tau=6.141e-3, zc=78.2,
              origin="P802.3bj Table 93A-3", fitted_to_ghz=40.0),
    LineModel(name="bj-host", a1=4.114e-4, a2=2.547e-4, tau=6.191e-3, zc=109.8,
              origin="P802.3bj Table 92-12", fitted_to_ghz=40.0),
    LineModel(name="ck-package", a1=9.909e-4, a2=2.772e-4, tau=6.141e-3, zc=87.5, origin=_CK),
    LineModel(name="ck-host", a1=3.8206e-4, a2=9.5909e-5, tau=5.79e-3, zc=100.0, origin=_CK),
    LineModel(name="dj-package-a", gamma0=5e-4, a1=8.9e-4, a2=2e-4, tau=6.141e-3, zc=87.5,
              r0=46.25, origin=_DJ),
    LineModel(name="dj-package-b", gamma0=5e-4, a1=6.5e-4, a2=2.93e-4, tau=6.141e-3, zc=87.5,
              r0=46.25, origin=_DJ),
    LineModel(name="dj-host", a1=5.95e-4, a2=2.6e-5, tau=5.79e-3, zc=92.5, r0=46.25, origin=_DJ),
)

MODELS: Mapping[str, Line] = _by_name(
    *_LINES.values(),
    SectionModel(name="bj-package-sections", rho0=0.001, rho1=0.1, tau=1.22e-2, g0=-1.067e-3,
                 g1=-3.551e-4 - 3.357e-3j, g2=-1.027e-3 - 3.818e-2j, g4=-1.179e-5 + 3.36e-5j,
                 origin=_SECTIONS, fitted_to_ghz=40.0),
    SectionModel(name="bj-host-sections", rho0=4e-4, rho1=4.5e-2, tau=1.21e-2, g0=-1.89e-4,
                 g1=-1.93e-4 - 9.75e-4j, g2=-2.96e-4 - 3.79e-2j, g4=-2.47e-6 + 8.89e-6j,
                 origin=_SECTIONS, fitted_to_ghz=40.0),
)

_DJ_DIE: dict[str, Any] = {
    "cd_ff": (40.0, 90.0, 110.0), "ls_nh": (0.13, 0.15, 0.14), "cb_ff": 30.0, "cp_ff": 40.0,
}
PACKAGES = _by_name(
    PackageModel(name="bj", line=_LINES["bj-package"], length_mm=30.0, cd_ff=(250.0,),
                 ls_nh=(0.0,), cp_ff=180.0, origin="802.3bj COM workbook"),
    PackageModel(name="ck", line=_LINES["ck-package"], length_mm=31.0, cd_ff=(120.0,),
                 ls_nh=(0.12,), cb_ff=30.0, cp_ff=87.0, segments=((1.8, 92.5),), origin=_CK),
    PackageModel(name="dj-a", line=_LINES["dj-package-a"], length_mm=33.0, **_DJ_DIE,
                 segments=((1.8, 92.5),),
                 origin=f"{_DJ}; sources give the second segment 92.5 or 95 ohm"),
    PackageModel(name="dj-b", line=_LINES["dj-package-b"], length_mm=45.0, **_DJ_DIE,
                 segments=((2.0, 95.0), (1.3, 100.0), (1.5, 78.0)), origin=_DJ),
)

_BJ_HOST = Host(name="bj", line=_LINES["bj-host"], tx_length_mm=151.0, rx_length_mm=151.0,
                fext_length_mm=72.0, next_length_mm=72.0, origin="P802.3bj 92.10.7.1.1")
_CK_HOST = Host(name="ck", line=_LINES["ck-host"], tx_length_mm=110.3, rx_length_mm=110.3,
                fext_length_mm=110.3, next_length_mm=110.3,
                c0_ff=(29.0, 29.0), c1_ff=(19.0, 19.0), origin=_CK)


def _rise_times(victim_ps: float, aggressor_ps: float) -> dict[str, Any]:
    aggressor_ft = ft_from_rise_time(aggressor_ps)
    return {"ft": ft_from_rise_time(victim_ps), "ft_fext": aggressor_ft, "ft_next": aggressor_ft}


_CK_LANE: dict[str, Any] = {"fb_gbd": 53.125, **_rise_times(7.5, 7.5), "fr": TimesFb(0.75),
                            "fmax": 40.0, "a_fext_v": 0.6, "a_next_v": 0.6}
PHYS = _by_name(
    Phy(name="100gbase-cr4", fb_gbd=25.78125, **_rise_times(9.6, 9.6), fr=TimesFb(0.75),
        host=_BJ_HOST, a_fext_v=0.6, a_next_v=0.6, origin="host: Clause 92; the rest unconfirmed",
        keywords=kw.cells(kw.BJ, kw.BOARDS)),
    Phy(name="100gbase-kr4", fb_gbd=25.78125, fr=TimesFb(0.75), a_fext_v=0.4, a_next_v=0.6,
        origin="COM workbook", keywords=kw.cells(kw.BJ)),
    Phy(name="100gbase-kp4", fb_gbd=13.59375, fr=TimesFb(0.75), a_fext_v=0.4, a_next_v=0.6,
        origin="Ansys's COM settings"),
    Phy(name="100gbase-cr1", **_CK_LANE, host=_CK_HOST,
        origin="COM workbook; ERL's fixture delay unconfirmed",
        keywords=kw.cells(kw.CK_CR, kw.erl(4500, 0, 0.3e-9, 1e-4, 8.25))),
    Phy(name="100gbase-kr1", **_CK_LANE, origin="COM workbook",
        keywords=kw.cells(kw.CK_KR, kw.erl(3500, 21, 0, 1e-4, 9.7))),
    Phy(name="100gaui-1-c2c", **_CK_LANE, origin="COM workbook, Annex 120F",
        keywords=kw.cells(kw.CK_C2C, kw.erl(2000, 6, 0, 1e-5, 9.7))),
    Phy(name="100gbase-cr1-host", **_CK_LANE, origin="ERL workbook of a Clause 162 host",
        keywords=kw.cells(kw.erl(800, 0, 0.2e-9, 1e-4, 7.3))),
    Phy(name="100gaui-1-host", **_CK_LANE, origin="ERL workbook of an Annex 120G host",
        keywords=kw.cells(kw.erl(800, 0, 0.2e-9, 1e-5, 7.3))),
    Phy(name="c2m-module", fb_gbd=56.1, fr=TimesFb(0.75),
        origin="Annex 120G module workbook; unconfirmed: no 802.3ck rate",
        keywords=kw.cells(kw.erl(400, 0, 0.2e-9, 1e-6, 9.0))),
    Phy(name="200gbase-kr1", fb_gbd=106.25, **_rise_times(6.0, 4.25), fr=TimesFb(0.55), fmin=0.01,
        fmax=67.0, r0_ohm=46.25, a_fext_v=0.6, a_next_v=0.6, origin="P802.3dj workbook, a draft",
        keywords=kw.cells(kw.DJ, **kw.DJ_BLOCKS)),
)
# fmt: on

CONVENTIONS = _by_name(
    Convention("standard", "Equation 93A-54", like_com=False, divisor="points"),
    Convention("com-band", "COM 2.76 to 4.50", like_com=True, divisor="band"),
    Convention("com-baud", "COM 4.14 and 4.18", like_com=True, divisor="baud"),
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


def find_phy(phy: str | Phy) -> Phy:
    if not isinstance(phy, str):
        return phy
    name = phy.strip().lower()
    if found := PHYS.get(PHY_ALIASES.get(name, name)):
        return found
    raise SettingError(  # with no guess: a name that looks alike can have another rate
        f"unknown PHY {quoted(phy)}. Choose the one with your lane's rate and medium: "
        f"{', '.join(PHYS)}. comtl presets lists their other names"
    )


def find_convention(name: str) -> Convention:
    return _find("convention", name, CONVENTIONS)
