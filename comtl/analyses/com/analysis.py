"""COM as a figure, and as a function."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from comtl.analyses.com import explain
from comtl.analyses.com.model import Model, read_model
from comtl.analyses.com.one_grid import Channels, com_needs, on_one_grid, packaged_shortfalls
from comtl.analyses.com.result import ComCase, ComResult
from comtl.causes import Accept, about
from comtl.channels.reading import Source
from comtl.channels.sets import ChannelSet, Victim, aggressor_sources
from comtl.core.arrays import value_at
from comtl.errors import SettingError
from comtl.figure.base import Figure, Share
from comtl.figure.curves import Panel, Rule, Trace
from comtl.figure.display import AGGRESSORS, HEAD, TAIL, Block, Column, Row, plain
from comtl.figure.drawing import Drawing
from comtl.figure.judging import judge_only_lane
from comtl.figure.wording import Wording
from comtl.phy import describe
from comtl.phy.cases import Case
from comtl.phy.limits import Limits
from comtl.phy.models import Phy
from comtl.settings.config import from_arguments
from comtl.settings.overrides import Keywords, with_keywords
from comtl.touchstone.ports import Lanes, Modes
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

_GAINS = {"g_dc_db": "g_DC", "g_dc2_db": "g_DC2"}
_SLOW_TRIALS = 1_000_000


def com(
    through: Source,
    *,
    phy: str | Phy,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    settings: Keywords | None = None,
    ports: Lanes = None,
    aggressor_ports: Lanes = None,
    modes: Modes = None,
    limits: Limits | None = None,
    strict: bool = False,
    accept: Accept = (),
    jobs: int = 1,
) -> ComResult:
    """Channel Operating Margin, judged against `limits.min_com_db` or else the PHY's threshold.

    `phy` is a preset, or `load_config(workbook).phy`. `settings` overrides workbook keywords.
    `jobs` processes share a full search with a receiver FFE.
    """
    config = with_keywords(
        from_arguments(phy, ports, modes, limits, strict, accept), settings, "settings"
    )
    return judge_only_lane(
        Com(config, jobs=max(jobs, 1)),
        ChannelSet(through, aggressor_sources(fext, next, aggressor_ports)),
    )


@dataclass(frozen=True)
class Com(Figure[ComResult]):
    name, title, scalars = "com", "Channel Operating Margin", ("min_com",)
    takes_aggressors = True
    share = Share({"com_db": ".2f"}, {"com_method": "method", "com_search": "search"})

    sweep: tuple[str, tuple[float, ...]] | None = None  # a keyword, and its values
    swept: float | None = None  # in a variant, which of them

    def __post_init__(self) -> None:
        models = [variant.model for variant in self.variants()]
        if self.sweep and len(set(self.sweep[1])) > 1 and all(m == models[0] for m in models):
            raise SettingError(
                f"--sweep: {self.sweep[0]} has no effect on COM with these settings. "
                "Sweep another keyword; a board's need Include PCB = 1"
            )

    @cached_property
    def model(self) -> Model:
        return read_model(self.config.phy)

    @cached_property
    def limits(self) -> Limits:
        given = self.config.limits
        return (
            replace(given, min_com_db=self.model.link.threshold_db)
            if given.min_com_db is None
            else given
        )

    @cached_property
    def _variants(self) -> Sequence["Com"]:
        if self.sweep is None or self.swept is not None:
            return [self]
        keyword, values = self.sweep
        configs = (with_keywords(self.config, {keyword: value}, "--sweep") for value in values)
        return [
            Com(c, (keyword, (v,)), v, jobs=self.jobs) for c, v in zip(configs, values, strict=True)
        ]

    def variants(self) -> Sequence["Com"]:
        return self._variants

    def needs(self, victim: Victim) -> list[Needs]:
        return [com_needs(self.model.link, self.limits, self.scalars, has_ffe=self.model.has_ffe)]

    def analyse(self, victim: Victim, evidence: Evidence) -> ComResult:
        model = self.model
        channels = on_one_grid(victim.at(model.r0_ohm), model.link, has_ffe=model.has_ffe)
        cases = [self._case(case, channels, evidence) for case in model.cases]
        worst, through = min(cases, key=lambda case: case.com_db), channels[0][1]
        remarks = [r for one in cases for r in about(f"case {one.case}", one._solution.remarks)]
        return ComResult(
            **vars(worst),
            file=through.name,
            ports=through.ports,
            method=model.method,
            search=model.search,
            il_nyquist_db=value_at(through.f_ghz, through.il_db, self.config.phy.nyquist_ghz),
            fext_count=victim.kinds.count("fext"),
            next_count=victim.kinds.count("next"),
            aggressors=victim.aggressor_files,
            cases=tuple(cases),
            warnings=(*model.remarks, *remarks),
            checks=tuple(evidence.judge(self.limits, "min_com", worst.com_db)),
        )

    def _case(self, case: Case, channels: Channels, evidence: Evidence) -> ComCase:
        paths = self.model.paths(case, channels)
        for shortfall in packaged_shortfalls(paths, channels):
            evidence.add("min_com", shortfall)
        solution = self.model.solve(paths, self.jobs)
        in_use = (*range(1, self.model.receiver.fixed + 1), *solution.floating)
        return ComCase(
            case=case.number,
            com_db=solution.com_db,
            fom_db=solution.fom_db,
            g_dc_db=solution.ctle.g_db,
            g_dc2_db=solution.ctle.g2_db,
            a_s_mv=1e3 * solution.signal_v,
            a_ni_mv=1e3 * solution.noise_v,
            il_die_to_die_db=self.model.die_to_die_db(case, channels[0][1]),
            tx_taps={place: round(tap, 12) for place, tap in solution.tx_taps.items()},
            dfe_taps={n: tap for n, tap in enumerate(solution.dfe_taps.tolist(), 1) if n in in_use},
            ffe_taps=solution.ffe_taps,
            com_dfe_db=solution.com_dfe_db,
            mlsd_gain_db=solution.mlsd_gain_db,
            trials=solution.trials,
            noise_mv={
                name: 1e3 * math.sqrt(variance) for name, variance in solution.variances.items()
            },
            _paths=paths,
            _solution=solution,
        )

    def forewarning(self) -> str | None:
        trials = sum(one.model.full_trials * len(one.model.cases) for one in self.variants())
        if not trials:
            return None
        hint = ", which may take hours. Local Search = 2 takes seconds" * (trials > _SLOW_TRIALS)
        return f"a full search makes {trials:,} trials for each lane{hint}"

    @property
    def wording(self) -> "ComWording":
        return ComWording(self)

    @property
    def drawing(self) -> "ComDrawing":
        return ComDrawing(self)


class ComWording(Wording[Com, ComResult]):
    def columns(self) -> list[Column]:
        return [
            *HEAD,
            *(
                [
                    Column("sweep_keyword"),
                    Column("sweep_value", self.figure.sweep[0], spec="g", names_row=True),
                ]
                if self.figure.sweep
                else []
            ),
            Column(
                "com_db", "COM", "dB", ".5f", worst="low", limits=(self.figure.limits.min_com_db,)
            ),
            Column("case", "Case", spec="d"),
            Column("fom_db"),
            *(Column(k, title, "dB", "g", table=1, recaps=True) for k, title in _GAINS.items()),
            Column("a_s_mv", "A_s", "mV", ".3f"),
            Column("a_ni_mv", "A_ni", "mV", ".3f"),
            Column("il_nyquist_db", "IL Nyq", "dB", ".2f"),
            Column("il_die_to_die_db", "Die-die", "dB", ".2f", table=1),
            *AGGRESSORS,
            *TAIL,
            *plain("method", "search"),
            *(
                Column(
                    f"case{c.number}_com_db", f"Case {c.number}", "dB", ".3f", table=1, recaps=True
                )
                for c in self.figure.model.cases
            ),
            *(
                Column(explain.tap_key("tx_c", k), f"c({k})", spec="z.3g", table=1, recaps=True)
                for k in self.figure.model.grid.tx_places[
                    self.figure.model.grid.tx_taps.any(axis=0)
                ].tolist()
            ),
            *(
                replace(column, table=2, recaps=True)
                for column in explain.FFE_COLUMNS
                if self.figure.model.has_ffe
            ),
        ]

    def known(self, item: ChannelSet) -> Row:
        swept = (
            {"sweep_keyword": self.figure.sweep[0], "sweep_value": self.figure.swept}
            if self.figure.sweep
            else {}
        )
        return {"method": self.figure.model.method, "search": self.figure.model.search, **swept}

    def brief(self) -> list[str]:
        return [f"COM: {self.figure.model.method}. {self.figure.model.search_text}"]

    def cells(self, result: ComResult) -> Row:
        return explain.cells(result)

    def details(self, result: ComResult) -> list[Block]:
        return explain.blocks(result)

    def values(self) -> Row:
        phy = self.figure.config.phy
        return {
            **describe.keyword_values(phy),
            "method": self.figure.model.method,
            "r0_ohm": phy.r0_ohm,
            "host": describe.host_values(phy.host) if self.figure.model.boards else None,
            "sweep": {"keyword": self.figure.sweep[0], "values": self.figure.sweep[1]}
            if self.figure.sweep
            else None,
        }

    def heading(self) -> list[str]:
        phy, model = self.figure.config.phy, self.figure.model
        boards = "no host boards"
        if model.boards:
            boards = "host boards of {:g} and {:g} mm".format(*model.boards["signal"].lengths_mm)
        packages = ((c.number, c.transmitters["signal"], c.receiver) for c in model.cases)
        cases = (
            f"{n} has TX {tx.length_mm:g} mm, RX {rx.length_mm:g} mm" for n, tx, rx in packages
        )
        return [
            f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd, {model.link.levels} levels, "
            f"DER_0 {model.link.der:g}, {boards}. Package case {'; '.join(cases)}.",
            f"Method: {model.method}. {model.search_text}",
        ]


class ComDrawing(Drawing[Com, ComResult]):
    def caption(self) -> str:
        return f"{super().caption()} ({self.figure.model.method})"

    def curves(self, result: ComResult, victim: Victim) -> list[Panel]:
        return explain.curves(result)

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        if not self.figure.sweep:
            return []
        lanes: dict[tuple[str, str], list[Row]] = {}
        for row in sorted(rows, key=lambda row: row["sweep_value"] or 0):
            if row["com_db"] is not None:
                lanes.setdefault((row["file"], row["ports"]), []).append(row)
        cases = {f"case {c.number}": f"case{c.number}_com_db" for c in self.figure.model.cases}
        traces = []
        for (file, ports), own in lanes.items():
            swept = np.array([row["sweep_value"] for row in own])
            drawn = cases if len(lanes) == 1 else {f"{file} [{ports}]": "com_db"}
            for label, key in drawn.items():
                traces.append(Trace(swept, np.array([row.get(key) for row in own], float), label))
        limit = self.figure.limits.min_com_db
        rules = [] if limit is None else [Rule("min_com", y=limit, limit=True)]
        return [Panel("COM (dB)", traces, rules, x_label=self.figure.sweep[0])]
