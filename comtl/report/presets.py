"""The presets as rows and as tables."""

from collections.abc import Iterator

from comtl.display.tables import Block, Column, Row, Table
from comtl.phy import describe
from comtl.phy.limits import SCALAR_LIMITS
from comtl.phy.models import LineModel
from comtl.settings import specs
from comtl.settings.config import load_config
from comtl.settings.model_file import MODEL_ALIASES, MODELS, PACKAGES
from comtl.settings.phys import DEFAULT_PHY, PHYS
from comtl.settings.preset_files import phy_aliases
from comtl.units import LINE_PARAMETERS

_ALIAS_OF = {target: alias for alias, target in MODEL_ALIASES.items()}
_HOSTS = {phy.host.name: phy.host for phy in PHYS.values() if phy.host.line}
_REPEATED = ("model_origin", "package", "package_origin", "phy", "phy_origin", "rx_zc")


def _row(kind: str, name: str, origin: str, values: describe.Values) -> Row:
    flat = {
        key: describe.numbers_text(value) if isinstance(value, list) else value
        for key, value in values.items()
        if key not in _REPEATED
    }
    return {"kind": kind, "name": name, "origin": origin, **flat}


def preset_rows() -> list[Row]:
    """Return a row for each preset, all with the same columns; None where one does not apply."""
    rows = [
        _row("model", name, m.origin, describe.line_values(m) | {"alias": _ALIAS_OF.get(name)})
        for name, m in MODELS.items()
    ]
    rows += [_row("package", n, p.origin, describe.package_values(p)) for n, p in PACKAGES.items()]
    rows += [_row("host", name, h.origin, describe.host_values(h)) for name, h in _HOSTS.items()]
    for name, phy in PHYS.items():
        others = ", ".join(alias for alias, target in phy_aliases().items() if target == name)
        host = {"host": phy.host.name if phy.host.line else None, "alias": others or None}
        values = describe.ild_values(phy) | describe.icn_values(phy) | host
        rows.append(_row("phy", name, phy.origin, values))
    blank = dict.fromkeys(key for row in rows for key in row)
    return [blank | row for row in rows]


def preset_blocks() -> Iterator[Block]:
    rows = preset_rows()
    name, r0 = Column("name", "Name"), Column("r0_ohm", "R0", "ohm", "g")
    origin = Column("origin", "Origin", folds=True)
    lines = [row for row in rows if isinstance(MODELS.get(row["name"]), LineModel)]
    short = ", ".join(f"{alias} is {target}" for alias, target in MODEL_ALIASES.items())
    yield f"LINE MODELS for --model ({short})"
    numbers = [Column(k, "Zc" if k == "zc" else k, q.unit, "g") for k, q in LINE_PARAMETERS.items()]
    yield from (Table([name, *numbers, r0], lines), Table([name, origin], lines))
    yield from (describe.line_text(m) for m in MODELS.values() if not isinstance(m, LineModel))

    yield from ("", "PACKAGES for package --model and pcb-path --package", "")
    for package in PACKAGES.values():
        line = f"The line is {package.length_mm:g} mm of {package.line.name}."
        yield f"{describe.package_text(package)}. {line}"

    yield from ("", f"PHYS for --phy (default {DEFAULT_PHY}); none has a limit on ILD or ICN")
    phys = [row for row in rows if row["kind"] == "phy"]
    ghz = [Column(f"{key}_ghz", key, "GHz", ".7g") for key in ("ft", "fr", "fmin", "fmax")]
    yield Table(
        [name, Column("fb_gbd", "fb", "GBd", ".7g"), *ghz, r0, Column("host", "Host")], phys
    )
    icn = [Column(f"ft_{p}_ghz", f"{p.upper()} ft", "GHz", ".7g") for p in ("fext", "next")]
    icn += [Column(f"a_{p}_v", f"{p.upper()} peak", "V", "g") for p in ("fext", "next")]
    yield Table([name, *icn], phys)
    yield from (f"{row['name']}: {row['origin']}." for row in phys)
    yield ""
    yield from (f"{row['name']} is also {row['alias']}." for row in phys if row["alias"])

    yield from ("", f"SPECS for --spec, each with its clause's limits: {', '.join(specs.names())}.")
    yield from ("", "HOSTS of those PHYs", "")
    for row, host in zip((r for r in rows if r["kind"] == "host"), _HOSTS.values(), strict=True):
        lengths = "each class of host has its own length"
        if host.tx_length_mm is not None:
            lengths = (
                f"TX {host.tx_length_mm:g} mm, RX {host.rx_length_mm:g} mm, aggressor "
                f"{host.fext_length_mm:g} mm"
            )
        ends = describe.host_ends_text(host)
        yield f"{host.name} ({host.origin}): {row['model']}, {lengths}. {ends}"


def spec_rows(name: str) -> list[Row]:
    """A row for each requirement of a clause."""
    config = load_config(spec=name)
    limits, scope = config.limits, config.scope
    assert scope  # every spec has one
    rows: list[Row] = []
    for limit, grade in scope.grades.items():
        kind = "advisory" if limits.is_advisory(limit) else "required"
        value = limits.scalar(limit) if limit in SCALAR_LIMITS else None
        rows.append({"name": limit, "kind": kind, "value": value, "grade": grade})
    beyond = {"kind": "not judged", "value": None, "grade": None}
    return [*rows, *({"name": text} | beyond for text in scope.not_judged)]
