"""A cascade as rows, tables and plots."""

from collections.abc import Sequence

import numpy as np

from comtl.building.cascade.analysis import Cascade
from comtl.channels.chain import Measured, Part
from comtl.channels.channel import loss_panels
from comtl.core.arrays import loss_db, value_at
from comtl.core.signs import usual_step_ghz
from comtl.display.plots import Panel
from comtl.display.tables import Block, Column, Row, Table
from comtl.notices import texts

_USUAL_GHZ = 12.89
_LONGEST_CABLE_NS = 60.0
_PART_COLUMNS = (
    Column("part", "Part", spec="d"),
    Column("name", "File or line", folds=True),
    Column("ports", "Ports"),
    Column("points", "Points", spec="d"),
    Column("delay_ns", "Delay", "ns", ".3f"),
    Column("use", " "),
)
COLUMNS = (
    Column("f_ghz", "Frequency", "GHz", ".10g"),
    Column("il_db", "IL", "dB", "z.4f"),
    Column("rl_db", "Return loss", "dB", ".3f"),
)


def rows(result: Cascade, at_ghz: Sequence[float]) -> list[Row]:
    """Return a cascade's insertion loss, and its return loss at port 1, at each of `at_ghz`."""
    f, found = result.f_ghz, []
    rl_db = loss_db(result.sdd[:, 0, 0])
    for ghz in at_ghz or [float(np.clip(_USUAL_GHZ, f[0], f[-1]))]:
        il_db, warnings = value_at(f, result.il_db, ghz), list(texts(result.notices, "command"))
        if il_db is None:
            warnings.append(f"the result gives no loss at {ghz:.7g} GHz. Choose another with --at")
        row = {"f_ghz": ghz, "il_db": il_db, "rl_db": value_at(f, rl_db, ghz), "points": len(f)}
        row |= {"fmin_ghz": float(f[0]), "fmax_ghz": float(f[-1])}
        found.append(row | {"warnings": warnings, "accepted": ", ".join(result.accepted) or None})
    return found


def part_rows(result: Cascade) -> list[Row]:
    """Return a row for each part of a cascade: its source, its delay and how it was used."""
    return [_part_row(part, result) for part in result._parts]


def _part_row(part: Part, result: Cascade) -> Row:
    file = part.source if isinstance(part.source, Measured) else None
    return {
        "part": part.number,
        "name": part.source.name,
        "ports": file.channel.ports if file else None,
        "points": len(file.channel.f_ghz) if file else None,
        "delay_ns": part.source.delay_ns,
        "flipped": part.flipped,
        "removed": part.removed,
        "resampled": file is not None and not file.has_frequencies(result.f_ghz),
    }


def blocks(result: Cascade, at_rows: Sequence[Row]) -> list[Block]:
    """Return a cascade as the tables and text that the command prints."""
    listed, cautions = [], []
    for part in result._parts:
        row = _part_row(part, result)
        uses = [use for use in ("flipped", "removed", "resampled") if row[use]]
        listed.append(row | {"use": ", ".join(uses)})
        if isinstance(part.source, Measured) and row["resampled"]:
            record_ns = 1 / usual_step_ghz(part.source.channel.f_ghz)
            if record_ns < _LONGEST_CABLE_NS:
                cautions.append(
                    f"Part {part.number} was resampled. Check its delay: at its step, one that is "
                    f"{record_ns:.3g} ns longer looks the same."
                )
    f = result.f_ghz
    kind = "differential two-port" if result.single_ended is None else "four-port"
    return [
        Table(_PART_COLUMNS, listed),
        *cautions,
        f"The result is a {kind} at R0 {result.r0_ohm:g} ohm, with {len(f)} points from "
        f"{f[0]:.7g} to {f[-1]:.7g} GHz.",
        Table(COLUMNS, at_rows),
    ]


def curves(result: Cascade) -> list[Panel]:
    """Return the plots of a cascade's insertion loss and return loss."""
    return loss_panels(result)
