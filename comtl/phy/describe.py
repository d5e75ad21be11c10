"""Models as named values and as sentences: for settings, tables and Touchstone comments."""

from collections.abc import Iterable

from comtl.notices import Notice, note
from comtl.phy.models import CONVENTIONS, Host, Line, LineModel, PackageModel, Phy
from comtl.units import LINE_PARAMETERS

Values = dict[str, object]

_SINGLE_ENDED_ZC = 1.15  # up to this multiple of R0, a Zc is more likely that of one trace


def line_values(model: Line) -> Values:
    if isinstance(model, LineModel):
        parameters: Values = {name: getattr(model, name) for name in LINE_PARAMETERS}
    else:
        parameters = {name: getattr(model, name) for name in ("rho0", "rho1", "tau", "g0")}
        for name in ("g1", "g2", "g4"):
            value = getattr(model, name)
            parameters |= {f"{name}_re": value.real, f"{name}_im": value.imag}
    return {"model": model.name, **parameters, "r0_ohm": model.r0, "model_origin": model.origin}


def line_text(model: Line) -> str:
    if isinstance(model, LineModel):
        values = (
            f"gamma0 {model.gamma0:.10g} /mm, a1 {model.a1:.10g} ns^0.5/mm, a2 {model.a2:.10g} "
            f"ns/mm, tau {model.tau:.10g} ns/mm, Zc {model.zc:.10g} ohm"
        )
    else:
        names = ("rho0", "rho1", "tau", "g0", "g1", "g2", "g4")
        values = ", ".join(f"{name} {getattr(model, name):.10g}" for name in names)
    return f"Line {model.name} ({model.origin}): {values}, R0 {model.r0:.10g} ohm"


def package_values(model: PackageModel) -> Values:
    return {
        "package": model.name,
        "length_mm": model.length_mm,
        "cd_ff": list(model.cd_ff),
        "ls_nh": list(model.ls_nh),
        "cb_ff": model.cb_ff,
        "cp_ff": model.cp_ff,
        "segment_lengths_mm": [length_mm for length_mm, _ in model.segments],
        "segment_zc_ohm": [zc for _, zc in model.segments],
        **line_values(model.line),
        "package_origin": model.origin,
    }


def numbers_text(values: Iterable[float | None]) -> str:
    return "/".join("-" if value is None else f"{value:.10g}" for value in values) or "0"


def package_text(model: PackageModel) -> str:
    later = "".join(f", then {mm:g} mm at {zc:g} ohm" for mm, zc in model.segments)
    return (
        f"Package {model.name} ({model.origin}): Cd {numbers_text(model.cd_ff)} fF, "
        f"Ls {numbers_text(model.ls_nh)} nH, Cb {model.cb_ff:g} fF, the line{later}, "
        f"Cp {model.cp_ff:g} fF"
    )


def host_values(host: Host) -> Values:
    names = ("tx_length_mm", "rx_length_mm", "fext_length_mm", "next_length_mm")
    return {
        "host": host.name,
        **(line_values(host.line) if host.line else {}),
        "rx_zc": host.rx_zc,
        **{name: getattr(host, name) for name in names},
        "c0_ff": list(host.c0_ff),
        "c1_ff": list(host.c1_ff),
    }


def host_ends_text(host: Host) -> str:
    text = (
        f"Host capacitors TX/RX: C0 {numbers_text(host.c0_ff)} fF, C1 {numbers_text(host.c1_ff)} fF"
    )
    return text if host.rx_zc is None else f"{text}; RX line Zc {host.rx_zc:g} ohm"


def ild_values(phy: Phy) -> Values:
    return _phy_values(phy, phy.band_ghz) | {"ft_ghz": phy.ghz(phy.ft)}


def icn_values(phy: Phy) -> Values:
    return _phy_values(phy, phy.icn_band_ghz) | {
        "ft_fext_ghz": phy.ghz(phy.ft_fext),
        "ft_next_ghz": phy.ghz(phy.ft_next),
        "a_fext_v": phy.a_fext_v,
        "a_next_v": phy.a_next_v,
    }


def _phy_values(phy: Phy, band_ghz: tuple[float, float]) -> Values:
    return {
        "phy": phy.name,
        "phy_origin": phy.origin,
        "fb_gbd": phy.fb_gbd,
        "fmin_ghz": band_ghz[0],
        "fmax_ghz": band_ghz[1],
        "r0_ohm": phy.r0_ohm,
        "fr_ghz": phy.ghz(phy.fr),
    }


def ild_text(phy: Phy) -> str:
    return _phy_text(phy, phy.band_ghz, f"ft {phy.ghz(phy.ft):.4g} GHz")


def icn_text(phy: Phy) -> str:
    return _phy_text(
        phy,
        phy.icn_band_ghz,
        f"FEXT/NEXT ft {phy.ghz(phy.ft_fext):.4g}/{phy.ghz(phy.ft_next):.4g} GHz, "
        f"amplitude {numbers_text([phy.a_fext_v, phy.a_next_v])} V",
    )


def _phy_text(phy: Phy, band_ghz: tuple[float, float], transmitter: str) -> str:
    return (
        f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd, band {band_ghz[0]:.10g} to "
        f"{band_ghz[1]:.10g} GHz, {transmitter}, fr {phy.ghz(phy.fr):.4g} GHz, "
        f"R0 {phy.r0_ohm:g} ohm"
    )


def keyword_values(phy: Phy) -> Values:
    """The PHY's name, rate, receiver corner and workbook keywords, for a result's settings."""
    cells = {
        f"{cell.block}.{cell.keyword}" if cell.block else cell.keyword: cell.value
        for cell in phy.keywords
    }
    named = {"phy": phy.name, "phy_origin": phy.origin, "fb_gbd": phy.fb_gbd}
    return {**named, "fr_ghz": phy.ghz(phy.fr), "keywords": cells}


def convention_text(name: str) -> str:
    return f"Convention: {name} ({CONVENTIONS[name].matches})."


def range_notes(model: Line, highest_ghz: float) -> tuple[Notice, ...]:
    """A note if `model` is used above the frequencies that it was fitted to."""
    if highest_ghz <= model.fitted_to_ghz * (1 + 1e-9):
        return ()
    fitted = f"the {model.name} line was fitted to data up to {model.fitted_to_ghz:g} GHz"
    return (note("method", f"{fitted}, and is extrapolated here to {highest_ghz:.7g} GHz"),)


def seems_single_ended(model: Line) -> bool:
    """Whether a line's Zc is so low that it is more likely that of one trace than of the pair."""
    return isinstance(model, LineModel) and model.zc <= _SINGLE_ENDED_ZC * model.r0


def board_zc_notes(lines: Iterable[Line]) -> list[Notice]:
    """A note for each Zc of these host boards that seems to be that of one trace."""
    low = {one.zc for one in lines if isinstance(one, LineModel) and seems_single_ended(one)}
    return [
        note(
            "method",
            f"the boards' Zc of {zc:g} ohm is the pair's differential impedance",
            f"For two traces of {zc:g} ohm each, give about {2 * zc:g}",
        )
        for zc in sorted(low)
    ]
