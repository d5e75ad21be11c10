"""COM's columns, and its settings in words."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet
from comtl.core.com.costs import CAUSES
from comtl.display.tables import Block, Row
from comtl.metrics.base import Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn, set_later
from comtl.metrics.com import explain, hosts
from comtl.metrics.com.model import Model
from comtl.metrics.com.result import ComCase, ComResult
from comtl.metrics.com.sweeps import PREFIXES
from comtl.phy import describe
from comtl.phy.limits import COM_LIMITS
from comtl.settings.keys import keyword_unit

if TYPE_CHECKING:
    from comtl.metrics.com.analysis import Com  # noqa: F401

_Column = ResultColumn[ComResult]
_LONGEST_HOST = _Column(
    "longest_host_mm", "Longest host", "mm", ".0f", worst="low", get=lambda r: r.longest_host_mm
)
_DRAFT = _Column(
    "com_draft_db",
    "Draft COM",
    "dB",
    ".2f",
    worst="low",
    appended=True,
    get=lambda r: r.com_draft_db,
)
_DRAFT_TEXT = (
    "COM follows the COM script, and is the figure that is judged. Draft COM adds the quantiser's "
    "noise through the main tap, which the script leaves out."
)
_HOSTS = _Column("hosts", "Hosts", appended=True, get=lambda r: r.hosts)


def _of_case(number: int, get: Callable[[ComCase], object]) -> Callable[[ComResult], object]:
    """Return a column getter that applies `get` to the package case with this number."""
    return lambda result: next(get(case) for case in result.cases if case.case == number)


def _cost_column(cause: str) -> _Column:
    return _Column(f"{cause}_cost_db", get=lambda r: r.cost_db.get(cause))


def _case_column(number: int) -> _Column:
    get = _of_case(number, lambda case: case.com_db)
    return _Column(f"case{number}_com_db", f"Case {number}", "dB", ".2f", optional=True, get=get)


def _tx_tap_column(place: int) -> _Column:
    key, title = explain.tap_key("tx_c", place), f"c({place})"
    return _Column(key, title, spec="z.3g", optional=True, get=lambda r: r.tx_taps.get(place))


def _case_boards(model: Model, number: int) -> str:
    if not model.boards:
        return ""
    tx_mm, rx_mm = model.boards_by_case[number]["signal"].lengths_mm
    return f" (boards {tx_mm:g} and {rx_mm:g} mm)"


def _packages_text(model: Model, *, with_boards: bool) -> str:
    if model.has_host_classes:
        pairs = (
            f"{case.number} {case.hosts}{_case_boards(model, case.number) if with_boards else ''}"
            for case in model.cases
        )
        return f"The cases are pairs of hosts, TX-RX: {', '.join(pairs)}"
    packages = ((c.number, c.transmitters["signal"], c.receiver) for c in model.cases)
    cases = (f"{n} has TX {tx.length_mm:g} mm, RX {rx.length_mm:g} mm" for n, tx, rx in packages)
    return f"Package case {'; '.join(cases)}"


class ComTables(Tables["Com", ComResult]):
    def columns(self) -> list[_Column]:
        com, model = self.metric, self.metric.model
        crowded = bool(model.eye_limits.are_judged or com.noise_path is not None)
        tx_places = model.grid.tx_places[model.grid.tx_taps.any(axis=0)].tolist()
        return [
            *HEAD,
            *self._sweep_columns(),
            *([_LONGEST_HOST] if com.longest_host else []),
            _Column(
                "com_db",
                "COM",
                "dB",
                ".2f",
                worst="low",
                limits=("min_com",),
                get=lambda r: r.com_db,
            ),
            *([_DRAFT] if model.has_quantiser else []),
            *([_HOSTS] if model.has_host_classes else []),
            *self._eye_columns(),
            _Column("case", "Case", spec="d", get=lambda r: r.case),
            _Column("fom_db", get=lambda r: r.fom_db),
            _Column("g_dc_db", "g_DC", "dB", "g", optional=True, get=lambda r: r.g_dc_db),
            _Column("g_dc2_db", "g_DC2", "dB", "g", optional=True, get=lambda r: r.g_dc2_db),
            _Column("a_s_mv", "A_s", "mV", ".2f", optional=crowded, get=lambda r: r.a_s_mv),
            _Column("a_ni_mv", "A_ni", "mV", ".2f", optional=crowded, get=lambda r: r.a_ni_mv),
            _Column(
                "il_nyquist_db", "IL Nyq", "dB", ".2f", optional=True, get=lambda r: r.il_nyquist_db
            ),
            _Column(
                "il_die_to_die_db",
                "Die-die",
                "dB",
                ".2f",
                optional=True,
                get=lambda r: r.il_die_to_die_db,
            ),
            _Column("fext_count", "FEXT", "paths", "d", get=lambda r: r.fext_count),
            _Column("next_count", "NEXT", "paths", "d", get=lambda r: r.next_count),
            *TAIL,
            _Column("method", get=lambda r: r.method),
            _Column("search", get=lambda r: r.search),
            _Column("v_f_mv", get=lambda r: r.v_f_mv),
            _Column("v_peak_mv", get=lambda r: r.v_peak_mv),
            *map(_cost_column, CAUSES),
            _Column("largest_late_ns", get=lambda r: r.largest_late_ns),
            _Column("largest_late_pct", get=lambda r: r.largest_late_pct),
            *self._injected_noise_columns(),
            *(_case_column(case.number) for case in model.cases),
            *map(_tx_tap_column, tx_places),
            *(replace(one, optional=True) for one in explain.FFE_COLUMNS if model.has_ffe),
        ]

    def _sweep_columns(self) -> list[_Column]:
        columns = []
        for prefix, (keyword, _) in zip(PREFIXES, self.metric.sweeps, strict=False):
            unit = keyword_unit(keyword)
            columns += [
                _Column(f"{prefix}_keyword", get=set_later),
                _Column(f"{prefix}_value", keyword, unit, "g", names_row=True, get=set_later),
            ]
        return columns

    def _injected_noise_columns(self) -> list[_Column]:
        if self.metric.noise_path is None:
            return []
        return [
            _Column("sigma_bn_mv", "Noise", "mV RMS", ".4f", get=lambda r: r.sigma_bn_mv),
            _Column("sigma_hp_mv", "High-passed", "mV", ".4f", get=lambda r: r.sigma_hp_mv),
        ]

    def _eye_columns(self) -> list[_Column]:
        """Return the eye height and VEC columns, which a table shows only if the eye is judged."""
        limits, model = self.metric.limits, self.metric.model
        if all(limits.scalar(name) is None for name in COM_LIMITS[1:]):
            return [
                _Column("eh_mv", get=lambda r: r.eh_mv),
                _Column("vec_db", get=lambda r: r.vec_db),
            ]
        columns = [
            _Column(
                "eh_mv",
                "EH",
                "mV",
                ".2f",
                worst="low",
                limits=("min_eh",),
                get=lambda r: r.eh_mv,
            ),
            _Column(
                "vec_db",
                "VEC",
                "dB",
                ".2f",
                worst="high",
                limits=("max_vec",),
                get=lambda r: r.vec_db,
            ),
        ]
        if model.window:
            columns.append(_Column("ew_ui", "EW", "UI", ".2f", get=lambda r: r.ew_ui))
        columns.append(_Column("eh_case", get=lambda r: r.eh_case))
        for n in (case.number for case in model.cases):
            columns.append(_Column(f"case{n}_eh_mv", get=_of_case(n, lambda case: case.eh_mv)))
            columns.append(_Column(f"case{n}_vec_db", get=_of_case(n, lambda case: case.vec_db)))
        return columns

    def known(self, item: ChannelSet) -> Row:
        com = self.metric
        cells: Row = {"method": com.model.method, "search": com.model.search}
        for axis, (keyword, _) in enumerate(com.sweeps):
            cells[f"{PREFIXES[axis]}_keyword"] = keyword
            cells[f"{PREFIXES[axis]}_value"] = com.point[axis] if com.point else None
        return cells

    def brief(self) -> list[str]:
        model = self.metric.model
        boards = f" It adds {self._boards_text()}." if model.boards else ""
        return [
            f"COM: {model.method}. Search: {model.search}.{boards}",
            *([_DRAFT_TEXT] if model.has_quantiser else []),
        ]

    def _boards_text(self) -> str:
        models = [variant.model for variant in self.metric.variants()]
        return hosts.boards_text(
            self.metric.config.phy.host.line, models, searched=self.metric.longest_host
        )

    def cells(self, result: ComResult) -> Row:
        return explain.cells(result)

    def details(self, result: ComResult) -> list[Block]:
        searched = hosts.reach_text(result._reach) if result._reach else []
        return [*searched, *explain.blocks(result)]

    def values(self) -> Row:
        phy = self.metric.config.phy
        return {
            **describe.keyword_values(phy),
            "method": self.metric.model.method,
            "r0_ohm": phy.r0_ohm,
            "noise_path": None if (path := self.metric.noise_path) is None else source_name(path),
            "host": self._host_values(),
            "longest_host": self.metric.longest_host,
            "sweep": None,
            **{
                prefix: {"keyword": keyword, "values": values}
                for prefix, (keyword, values) in zip(PREFIXES, self.metric.sweeps, strict=False)
            },
        }

    def _host_values(self) -> Row | None:
        """The boards' values. One that a sweep or the search varies is None."""
        com = self.metric
        used = [
            describe.host_values(one.config.phy.host) for one in com.variants() if one.model.boards
        ]
        if not used:
            return None
        varied = {key for one in used for key, value in one.items() if value != used[0][key]}
        varied |= {key for key in used[0] if com.longest_host and key.endswith("_length_mm")}
        return used[0] | dict.fromkeys(varied)

    def _cases_text(self) -> str:
        """The cases as a heading names them, without board lengths that the run varies."""
        models = [variant.model for variant in self.metric.variants()]
        for with_boards in (not self.metric.longest_host, False):
            texts = {_packages_text(model, with_boards=with_boards) for model in models}
            if len(texts) == 1:
                return texts.pop()
        return "The cases are swept"

    def heading(self) -> list[str]:
        phy, model = self.metric.config.phy, self.metric.model
        boards = self._boards_text()
        return [
            f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd, {model.link.levels} levels, "
            f"DER_0 {model.link.der:g}, {boards}. {self._cases_text()}.",
            f"Method: {model.method}. {model.search_text}",
            *([_DRAFT_TEXT] if model.has_quantiser else []),
            *(
                ["COM is shown with the injected noise, and judged without it."]
                if self.metric.noise_path is not None
                else []
            ),
        ]
