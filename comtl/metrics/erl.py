"""Effective return loss at each end of a lane."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from comtl.channels.ends import R0_OHM, read_ends
from comtl.channels.reflections import Reflections, ends_of, probe_text, reflections
from comtl.channels.roles import weak_through
from comtl.channels.sets import ChannelSet, Victim
from comtl.core.arrays import ONE_HERTZ_GHZ, Floats
from comtl.core.erl import Echo, both_forms, is_false_echo, round_trip_s
from comtl.core.signs import mean_delay_ns
from comtl.display.plots import ROUND_TRIP, Panel, Rule, Trace
from comtl.display.tables import Row
from comtl.errors import InputError, NotDefinedError, Obstacles, SettingError
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.clause import by_keyword
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.results import Judged, with_inherited_attributes
from comtl.notices import Notice, doubt
from comtl.phrases import Either, Phrase
from comtl.phy import describe
from comtl.phy.cases import Case, read_cases
from comtl.phy.cells import UNKNOWN, Sheet
from comtl.phy.erl import GATE_FORMS, UNSUPPORTED, Gate, Probe, defines_erl
from comtl.phy.keywords import from_sheet, refuse_unsupported, skews_ps, unsupported
from comtl.phy.limits import Check, Limits, detail_of, with_detail
from comtl.phy.misread import misread_notes
from comtl.text import listed
from comtl.verdict import coverage
from comtl.verdict.evidence import Evidence
from comtl.verdict.inherited import with_boards
from comtl.verdict.needs import Needs, Shortfall

_FORMS_DIFFER_DB = 0.1
_BACKWARDS_DB = 1.0  # how much worse the end that is not judged must be, to doubt the direction
_FALSE_ECHO = -math.inf  # the ERL of an echo that extrapolation made larger than the signal
_HIGHEST_START_GHZ = 0.1  # above it a warning; above twice that, no pass


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ErlResult(Judged):
    """One lane's effective return loss.

    An ERL is None where there is no echo, or where a short sweep makes it negative. The figures
    of an end that was not looked into are None.

    Attributes
    ----------
    read_as : str
        What the file was read as: "lane", "differential two-port", "legs" or "one-port".
    erl_db : float or None
        The ERL of the worse of the judged ends, in dB.
    erl11_db, erl22_db : float or None
        The ERL at end 1 and at end 2, in dB.
    plain_erl_db : float or None
        `erl_db` without the COM script's extrapolation of the data, in dB.
    z11_avg_ohm, z22_avg_ohm : float or None
        The mean differential impedance near each end, in ohm.
    echo11_ns, echo22_ns : float or None
        The round trip from each end to its largest echo within the gate, in ns.
    """

    _HEADLINE = ("erl_db",)

    read_as: str
    erl_db: float | None
    erl11_db: float | None
    erl22_db: float | None
    plain_erl_db: float | None
    z11_avg_ohm: float | None
    z22_avg_ohm: float | None
    echo11_ns: float | None
    echo22_ns: float | None
    _echoes: Mapping[int, Echo]


@dataclass(frozen=True)
class Erl(Metric[ErlResult]):
    declared = registry.ERL

    end: int | None = None
    legs: bool = False

    def __post_init__(self) -> None:
        phy, sheet = self.config.phy, Sheet(self.config.phy.keywords)
        if self.end not in (None, 1, 2):
            raise SettingError(f"the end must be the number 1 or 2, not {self.end!r}")
        if not defines_erl(sheet):
            raise NotDefinedError(f"the PHY {phy.name} ({phy.origin}) has no ERL settings")
        if (mode := sheet.find("ERL")) and mode.text() and mode.number() == 0:
            raise NotDefinedError(
                f"the PHY {phy.name} ({phy.origin}) has ERL = 0, which turns it off"
            )
        if (delay := sheet.find("fixture delay time")) and delay.value == UNKNOWN:
            remedy = Either(
                '--set "fixture delay time=SECONDS"', 'settings={"fixture delay time": SECONDS}'
            )
            raise NotDefinedError(
                f"no source gives ERL's fixture delay for the PHY {phy.name}",
                Phrase("To judge ERL, give your test fixture's round trip with {}", remedy),
                ("min_erl",) if sheet.find("ERL Pass threshold") else (),
            )
        harmless = {**UNSUPPORTED, "Grr" if sheet.find("Grr") else "Grr_limit": GATE_FORMS}
        obstacles = Obstacles()
        obstacles.attempt(lambda: refuse_unsupported(unsupported(sheet, harmless), harmless, "erl"))
        obstacles.attempt(lambda: (self.probe, self.behind))
        obstacles.attempt(super().__post_init__)
        obstacles.raise_any()

    @cached_property
    def behind(self) -> Case | None:
        """The package case whose transmitter terminates end 1 under TDR_W_TXPKG; otherwise None."""
        if not self.gate.with_package:
            return None
        sheet = Sheet(self.config.phy.keywords)
        if self.end == 1 or not sheet.find("C_d"):
            remedy = (
                Phrase("Leave out {--end:1}") if self.end == 1 else "Give the package's keywords"
            )
            raise SettingError(
                Phrase("TDR_W_TXPKG judges end 2, with a package behind it. {}", remedy)
            )
        return read_cases(sheet, R0_OHM)[0]

    def _judged_ends(self, victim: Victim) -> tuple[int, ...]:
        gate, lane = self.gate, victim.through
        asked = {"TDR_W_TXPKG": gate.with_package, "AUTO_TFX": gate.auto_fixture}
        if any(asked.values()) and (victim.one_end or weak_through(lane.f_ghz, lane.sdd)):
            keywords = listed(keyword for keyword, is_on in asked.items() if is_on)
            raise InputError(
                f"there is no through path for {keywords}. Give a whole lane, or set that to 0"
            )
        return (2,) if gate.with_package else ends_of(victim, self.end)

    @cached_property
    def gate(self) -> Gate:
        phy = self.config.phy
        return from_sheet(
            Gate, Sheet(phy.keywords), "ERL", fb_gbd=phy.fb_gbd, fr_ghz=phy.ghz(phy.fr)
        )

    @cached_property
    def probe(self) -> Probe:
        shared = {name: getattr(self.gate, name) for name in ("fb_gbd", "fr_ghz", "samples_per_ui")}
        return from_sheet(Probe, Sheet(self.config.phy.keywords), "ERL", **shared)

    @cached_property
    def limits(self) -> Limits:
        return self.config.limits.over(min_erl_db=self.gate.threshold_db)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        legs = self.legs or (None if self.gate.mode == 2 else False)
        orders = item.ports or self.config.ports
        return read_ends(item.through, orders, self.config.modes, legs, item.reverse)

    def conditions(self, limit: str) -> Row:
        skews = skews_ps(Sheet(self.config.phy.keywords))
        others = {"the package": by_keyword(self.behind), "the skew": skews}
        end = None if self.behind else self.end
        return by_keyword(self.gate, self.probe) | others | {"the choice of end": end}

    def needs(self, victim: Victim) -> list[Needs]:
        gate = self.gate
        length_ns = gate.length_ui / gate.fb_gbd + max(gate.fixture_s) * 1e9
        if gate.auto_fixture:
            length_ns += 2 * mean_delay_ns(victim.through.f_ghz, victim.through.sdd[:, 0, 1])
        return [
            Needs(
                of="ERL",
                limits=self.declared.limits,
                used_ghz=(0, gate.fb_gbd if self.probe.tukey else math.inf),
                band_ghz=(2 * _HIGHEST_START_GHZ, gate.fb_gbd / 2),
                step_ghz=self.limits.step_ghz(0, gate.fb_gbd),
                wanted_ghz=(_HIGHEST_START_GHZ, min(gate.fr_ghz, gate.fb_gbd)),
                quantity=None,
                ends=self._judged_ends(victim),
                round_trip_ns=length_ns,
                wanted_step_ghz=1 / (length_ns + 0.5),
                terminated=True,
            )
        ]

    def analyse(self, victim: Victim, evidence: Evidence) -> ErlResult:
        data = reflections(victim, self.probe.zt_ohm, self.end, self.behind)
        notices = list(misread_notes(Sheet(self.config.phy.keywords), Gate, Probe))
        for_channels = Sheet(self.config.phy.keywords).find("g_DC") and self.gate.mode != 2
        if for_channels and len(data.ends) == 2 and weak_through(data.f_ghz, data.sdd):
            finding = "there is no through path, and this PHY's ERL is that of a channel"
            notices.append(doubt("reading", finding, Phrase("For a host, give {--end}")))
        if boards := with_boards(victim.through._history):
            finding = f"{boards}, whose loss hides the device's echoes"
            remedy = "Judge ERL on the file that it was made from"
            evidence.add("min_erl", Shortfall("boards", finding, remedy))
        echoes, plain_db, judged = {}, {}, self._judged_ends(victim)
        for end in data.ends:
            echoes[end], plain_db[end] = self._both_forms(
                data, end, evidence if end in judged else None
            )
        erl_db = min(echoes[end].erl_db for end in judged)
        plain_erl_db = min(plain_db[end] for end in judged)
        if len(judged) == 1:
            notices += self._may_run_backwards(victim, judged[0], erl_db)
        one, two = (_figures(echoes.get(end)) for end in (1, 2))
        worst = min(judged, key=lambda end: echoes[end].erl_db)
        echo_ns = (one, two)[worst - 1][2]
        why = (
            None
            if echo_ns is None
            else f"the largest echo is at end {worst}, after {max(echo_ns, 0):.2f} ns"
        )
        differential = "differential two-port" if victim.through.ports == "1,2" else "lane"
        return ErlResult(
            file=data.channel.name,
            ports=data.channel.ports,
            read_as=victim.one_end or differential,
            erl_db=_finite(erl_db),
            erl11_db=one[0],
            erl22_db=two[0],
            plain_erl_db=_finite(plain_erl_db),
            z11_avg_ohm=one[1],
            z22_avg_ohm=two[1],
            echo11_ns=one[2],
            echo22_ns=two[2],
            notices=tuple(notices),
            checks=tuple(c.because(why) for c in self._checks(erl_db, plain_erl_db, evidence)),
            _echoes=echoes,
        )

    def _may_run_backwards(self, victim: Victim, end: int, erl_db: float) -> list[Notice]:
        """Return a doubt if the one end that is judged passes, and the other clearly fails."""
        limit_db, lane = self.limits.min_erl_db, victim.through
        if limit_db is None or erl_db < limit_db or weak_through(lane.f_ghz, lane.sdd):
            return []
        data = reflections(victim.turned(), self.probe.zt_ohm, end, self.behind)
        fixture_s = self._fixture_s(data, end)
        script, plain_db = both_forms(
            data.f_ghz,
            data.at(end),
            self.probe,
            self.gate,
            data.step_hz,
            fixture_s,
            with_plain=True,
        )
        turned_db = plain_db if is_false_echo(script.erl_db, plain_db) else script.erl_db
        # Where the file's order picked the end, and not the user, a narrower failure counts too.
        clear_of_db = erl_db if self.end is None else limit_db
        if turned_db >= min(limit_db, clear_of_db - _BACKWARDS_DB):
            return []
        finding = (
            f"the file may run backwards: end {end} alone is judged, and the other end would fail "
            f"in its place, with an ERL of {turned_db:.2f} dB"
        )
        turn = Phrase("leave out {--reverse}" if victim.is_turned else "turn it with {--reverse:1}")
        remedy = Phrase("If it does, {}; if not, give {--accept:direction}", turn)
        return [doubt("direction", finding, remedy)]

    def _fixture_s(self, data: Reflections, end: int) -> float:
        if end == 2 and self.gate.auto_fixture:
            return round_trip_s(data.f_ghz, data.channel.sdd[:, 0, 1], self.probe, data.step_hz)
        return self.gate.fixture_s[0 if end == 1 else -1]

    def _both_forms(
        self, data: Reflections, end: int, evidence: Evidence | None
    ) -> tuple[Echo, float]:
        """Return one end's echo as the COM script finds it, and its ERL without extrapolation.

        Shortfalls in the data are added to `evidence`, which is None for an end that is not judged.
        """
        f, fixture_s, is_judged = data.f_ghz, self._fixture_s(data, end), evidence is not None
        script, plain_db = both_forms(
            f, data.at(end), self.probe, self.gate, data.step_hz, fixture_s, with_plain=is_judged
        )
        if evidence is None:
            return script, plain_db
        known = any(evidence.lacks("min_erl", cause) for cause in ("reflections", "termination"))
        if script.erl_db == math.inf and not known:
            finding = f"no reflection was measured at end {end} beyond the fixture: ERL is null"
            remedy = Phrase("Check the device; for an ideal model, give {--accept:reflections}")
            evidence.add("min_erl", Shortfall("reflections", finding, remedy))
        elif not known and plain_db != script.erl_db:
            if abs(plain_db - script.erl_db) <= _FORMS_DIFFER_DB:
                return script, plain_db
            evidence.add("min_erl", self._extrapolated(f, end, script.erl_db, plain_db))
            if is_false_echo(script.erl_db, plain_db):
                script = replace(script, erl_db=_FALSE_ECHO)
        return script, plain_db

    def _extrapolated(self, f: Floats, end: int, script_db: float, plain_db: float) -> Shortfall:
        """Return the gap in the sweep that makes the script's ERL differ from the plain form's."""
        if f[-1] < self.probe.fb_gbd - ONE_HERTZ_GHZ:
            shortfall = coverage.ends_early(f, self.probe.fb_gbd, bars=False)
        elif f[0] > 0:
            shortfall = coverage.starts_late(f, 0, bars=False)
        else:
            finding = f"no Tukey window tapers the data, which ends at {f[-1]:.7g} GHz"
            shortfall = Shortfall("band", finding, "Give Tukey_Window = 1", False, "end")
        metric = "undefined" if is_false_echo(script_db, plain_db) else f"{script_db:.2f} dB"
        aside = (
            f"At end {end} ERL is {metric} with the COM script's extrapolation of the data, and "
            f"{plain_db:.2f} dB without it"
        )
        return replace(shortfall, aside=aside)

    def _checks(self, erl_db: float, plain_db: float, evidence: Evidence) -> tuple[Check, ...]:
        script, plain = (
            evidence.judge(self.limits, "min_erl", None if db == _FALSE_ECHO else db)
            for db in (erl_db, plain_db)
        )
        if script and script[0].passed and not plain[0].passed:
            return (
                with_detail(
                    plain[0],
                    Phrase("{}, without the COM script's extrapolation", detail_of(plain[0])),
                ),
            )
        return tuple(script)

    @property
    def tables(self) -> "ErlTables":
        return ErlTables(self)

    @property
    def plots(self) -> "ErlPlots":
        return ErlPlots(self)


class ErlTables(Tables[Erl, ErlResult]):
    def columns(self) -> list[ResultColumn[ErlResult]]:
        column = ResultColumn[ErlResult]
        return [
            *HEAD,
            column(
                "erl_db",
                "ERL",
                "dB",
                ".2f",
                worst="low",
                limits=("min_erl",),
                get=lambda r: r.erl_db,
            ),
            column("erl11_db", "ERL11", "dB", ".2f", get=lambda r: r.erl11_db),
            column("erl22_db", "ERL22", "dB", ".2f", get=lambda r: r.erl22_db),
            column(
                "z11_avg_ohm", "Z11 avg", "ohm", ".2f", optional=True, get=lambda r: r.z11_avg_ohm
            ),
            column(
                "z22_avg_ohm", "Z22 avg", "ohm", ".2f", optional=True, get=lambda r: r.z22_avg_ohm
            ),
            *TAIL,
            column("echo11_ns", "Echo11", "ns", "z.3f", get=lambda r: r.echo11_ns),
            column("echo22_ns", "Echo22", "ns", "z.3f", get=lambda r: r.echo22_ns),
            column("plain_erl_db", get=lambda r: r.plain_erl_db),
            column("read_as", "Read as", get=lambda r: r.read_as),
        ]

    def values(self) -> Row:
        return describe.keyword_values(self.metric.config.phy) | {
            "end": self.metric.end,
            "legs": self.metric.legs,
        }

    def _ends_text(self) -> str:
        erl = self.metric
        text = f" End {erl.end} alone is judged." if erl.end else ""
        if erl.behind:
            text = f" End 2 alone is judged, with case {erl.behind.number}'s package behind end 1."
        if erl.gate.auto_fixture:
            text += " The fixture delay at end 2 is the channel's round trip."
        return text

    def heading(self) -> list[str]:
        phy, gate = self.metric.config.phy, self.metric.gate
        fixture = describe.numbers_text(1e9 * seconds for seconds in gate.fixture_s)
        return [
            f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd, N {gate.length_ui:g} UI, "
            f"N_bx {gate.n_bx:g} UI, fixture {fixture} ns, DER_0 {gate.der:g}, "
            f"{probe_text(self.metric.probe)}.",
            "Method: 93A.5, as COM 4.50. An echo's time is the round trip to the largest one in "
            "the gate." + self._ends_text(),
        ]


class ErlPlots(Plots[Erl, ErlResult]):
    def curves(self, result: ErlResult, victim: Victim) -> list[Panel]:
        panels = []
        for end, one in result._echoes.items():
            sizes = np.abs(one.pulse)
            last = int(np.flatnonzero(sizes >= 0.03 * sizes.max())[-1])
            shown = slice(int(1.2 * max(last, 2 * one.widens)))
            t_ns, worst = one.delay_ns(shown), int(np.abs(one.gated).argmax())
            traces = [
                Trace(t_ns, one.gated[shown], "gated", key="gated"),
                Trace(t_ns, one.pulse[shown], "before the gate", "dashed", key="before_the_gate"),
                Trace(
                    one.delay_ns(slice(worst, worst + 1)), one.gated[[worst]], "worst echo", "marks"
                ),
            ]
            rules = [Rule("the gate opens", x=float(one.delay_ns(min(one.opens, one.widens))))]
            panels.append(
                Panel(
                    f"reflected_pulse_at_end_{end}",
                    f"Reflected pulse at end {end}",
                    "",
                    traces,
                    rules,
                    x=ROUND_TRIP,
                    group="Reflections",
                )
            )
        return panels


def _finite(db: float) -> float | None:
    return db if math.isfinite(db) else None


def _figures(one: Echo | None) -> tuple[float | None, float | None, float | None]:
    """Return one end's ERL in dB, average impedance in ohm, and largest echo's time in ns."""
    if one is None:
        return None, None, None
    worst_ns = one.largest_ns
    return _finite(one.erl_db), one.z_average_ohm, worst_ns if math.isfinite(one.erl_db) else None
