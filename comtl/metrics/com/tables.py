"""COM's columns, and its settings in words."""

from dataclasses import replace
from typing import TYPE_CHECKING

from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet
from comtl.core.com.costs import CAUSES
from comtl.display.tables import AGGRESSORS, HEAD, TAIL, Block, Column, Row, plain
from comtl.metrics.base import Tables
from comtl.metrics.com import explain
from comtl.metrics.com.result import ComResult
from comtl.phy import describe
from comtl.phy.limits import COM_LIMITS

if TYPE_CHECKING:
    from comtl.metrics.com.analysis import Com  # noqa: F401

_GAINS = {"g_dc_db": "g_DC", "g_dc2_db": "g_DC2"}


_INJECTED = (
    Column("sigma_bn_mv", "Noise", "mV RMS", ".4f"),
    Column("sigma_hp_mv", "x mean(W)", "mV", ".4f"),
)


class ComTables(Tables["Com", ComResult]):
    def _eye_columns(self) -> list[Column]:
        """A table has them only where the eye is judged."""
        limits, model = self.metric.limits, self.metric.model
        if all(limits.scalar(name) is None for name in COM_LIMITS[1:]):
            return plain("eh_mv", "vec_db")
        of_cases = (f"case{c.number}_{key}" for c in model.cases for key in ("eh_mv", "vec_db"))
        return [
            Column("eh_mv", "EH", "mV", ".2f", worst="low", limits=(limits.min_eh_mv,)),
            Column("vec_db", "VEC", "dB", ".3f", worst="high", limits=(limits.max_vec_db,)),
            *([Column("ew_ui", "EW", "UI", ".2f")] if model.window else []),
            *plain("eh_case", *of_cases),
        ]

    def columns(self) -> list[Column]:
        busy = bool(self.metric.model.eye_limits.are_judged or self.metric.noise_path is not None)
        return [
            *HEAD,
            *(
                [
                    Column("sweep_keyword"),
                    Column("sweep_value", self.metric.sweep[0], spec="g", names_row=True),
                ]
                if self.metric.sweep
                else []
            ),
            Column(
                "com_db", "COM", "dB", ".5f", worst="low", limits=(self.metric.limits.min_com_db,)
            ),
            *self._eye_columns(),
            Column("case", "Case", spec="d"),
            Column("fom_db"),
            *(Column(k, title, "dB", "g", optional=True) for k, title in _GAINS.items()),
            Column("a_s_mv", "A_s", "mV", ".3f", optional=busy),
            Column("a_ni_mv", "A_ni", "mV", ".3f", optional=busy),
            Column("il_nyquist_db", "IL Nyq", "dB", ".2f", optional=True),
            Column("il_die_to_die_db", "Die-die", "dB", ".2f", optional=True),
            *AGGRESSORS,
            *TAIL,
            *plain("method", "search", "v_f_mv", "v_peak_mv"),
            *plain(
                *(f"{cause}_cost_db" for cause in CAUSES), "largest_late_ns", "largest_late_pct"
            ),
            *(_INJECTED if self.metric.noise_path is not None else ()),
            *(
                Column(f"case{c.number}_com_db", f"Case {c.number}", "dB", ".3f", optional=True)
                for c in self.metric.model.cases
            ),
            *(
                Column(explain.tap_key("tx_c", k), f"c({k})", spec="z.3g", optional=True)
                for k in self.metric.model.grid.tx_places[
                    self.metric.model.grid.tx_taps.any(axis=0)
                ].tolist()
            ),
            *(
                replace(column, optional=True)
                for column in explain.FFE_COLUMNS
                if self.metric.model.has_ffe
            ),
        ]

    def known(self, item: ChannelSet) -> Row:
        swept = (
            {"sweep_keyword": self.metric.sweep[0], "sweep_value": self.metric.swept}
            if self.metric.sweep
            else {}
        )
        return {"method": self.metric.model.method, "search": self.metric.model.search, **swept}

    def brief(self) -> list[str]:
        model = self.metric.model
        boards = f" It adds {self._boards_text()} to each file." if model.boards else ""
        return [f"COM: {model.method}. Search: {model.search}.{boards}"]

    def _boards_text(self) -> str:
        model = self.metric.model
        if not model.boards:
            return "no host boards"
        tx_mm, rx_mm = model.boards["signal"].lengths_mm
        if model.link.boards == 2:
            return f"the receiver's board of {rx_mm:g} mm alone"
        return f"host boards of {tx_mm:g} and {rx_mm:g} mm"

    def cells(self, result: ComResult) -> Row:
        cells = explain.cells(result)
        if any(column.key == "eh_case" for column in self._eye_columns()):
            for case in result.cases:
                cells |= {
                    f"case{case.case}_eh_mv": case.eh_mv,
                    f"case{case.case}_vec_db": case.vec_db,
                }
        return cells

    def details(self, result: ComResult) -> list[Block]:
        return explain.blocks(result)

    def values(self) -> Row:
        phy = self.metric.config.phy
        return {
            **describe.keyword_values(phy),
            "method": self.metric.model.method,
            "r0_ohm": phy.r0_ohm,
            "noise_path": None if (path := self.metric.noise_path) is None else source_name(path),
            "host": describe.host_values(phy.host) if self.metric.model.boards else None,
            "sweep": {"keyword": self.metric.sweep[0], "values": self.metric.sweep[1]}
            if self.metric.sweep
            else None,
        }

    def heading(self) -> list[str]:
        phy, model = self.metric.config.phy, self.metric.model
        boards = self._boards_text()
        packages = ((c.number, c.transmitters["signal"], c.receiver) for c in model.cases)
        cases = (
            f"{n} has TX {tx.length_mm:g} mm, RX {rx.length_mm:g} mm" for n, tx, rx in packages
        )
        return [
            f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd, {model.link.levels} levels, "
            f"DER_0 {model.link.der:g}, {boards}. Package case {'; '.join(cases)}.",
            f"Method: {model.method}. {model.search_text}",
            *["COM is that with the noise injected; the limit is on COM without it."]
            * (self.metric.noise_path is not None),
        ]
