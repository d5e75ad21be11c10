"""Fitted insertion loss, ILD and FOM_ILD of one channel, held against any limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.fillers import unmeasured
from comtl.channels.sets import ChannelSet, Victim
from comtl.core.arrays import Flags, Floats, loss_db, reaches, value_at
from comtl.core.band import points_inside, require_transmission, select_band, short_edges
from comtl.core.ild import fit_loss, fitted_loss_db, fom_ild_db, superseded_ild_rms, weighting
from comtl.display.plots import Panel, Rule, Trace
from comtl.display.tables import Block, Row
from comtl.files.csv_file import number_lines
from comtl.files.output import Force, write_text
from comtl.metrics import registry, spot_loss
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.mask_traces import broken, failure_marks, mask_traces
from comtl.metrics.results import Judged, with_inherited_attributes
from comtl.phrases import Phrase, worded
from comtl.phy import describe
from comtl.phy.cells import Sheet
from comtl.phy.keywords import skews_ps
from comtl.phy.limits import Check, Mask
from comtl.phy.models import CONVENTIONS
from comtl.verdict.evidence import Evidence
from comtl.verdict.inherited import with_boards
from comtl.verdict.margins import not_covered
from comtl.verdict.needs import Needs, Shortfall, mask_needs
from comtl.verdict.quantities import LABELS, Curve, measured_curve

_DEEPEST_DB = 80.0
_ROUNDED_NYQUIST = 1e-3  # a clause's 26.56 GHz is this close to 26.5625 GHz, and means Nyquist
# For each quantity that a mask can bound: its plot's key, and that plot's group on the page.
_PLOTS = {
    "il": ("insertion_loss", "Loss"),
    "ild": ("ild", "Loss"),
    "rl": ("return_loss", "Reflections"),
    "rlcd": ("differential_to_common_return_loss", "Mode conversion"),
    "rldc": ("common_to_differential_return_loss", "Mode conversion"),
    "rlcc": ("common_mode_return_loss", "Mode conversion"),
    "cl": ("conversion_loss", "Mode conversion"),
    "cl_il": ("conversion_loss_less_il", "Mode conversion"),
}


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IldResult(Judged):
    """One lane's fitted insertion loss, ILD and FOM_ILD. Losses are positive.

    Attributes
    ----------
    convention : str
        Whose arithmetic was followed.
    points : int
        The number of the file's points in the band.
    fmin_ghz, fmax_ghz : float
        The first and the last of them, in GHz.
    clipped : bool
        Whether the data ends inside the PHY's band.
    il_nyquist_db, fitted_il_nyquist_db : float or None
        The measured and the fitted loss at Nyquist in dB; None if the data does not reach it.
    il_at_db : mapping of float to float or None
        The loss in dB at each frequency in GHz of `at_ghz`, and at that of the loss limits if it is
        not Nyquist. None outside the sweep, or in too wide a gap.
    a0, a1, a2, a4 : float
        The fit a0 + a1*sqrt(f) + a2*f + a4*f^2, in dB with f in GHz.
    ild_min_db, ild_max_db : float
        The extremes of ILD in the band, in dB.
    fom_ild_db : float
        The weighted RMS of ILD, in dB.
    ild_rms : float
        The figure that FOM_ILD superseded.
    f_ghz : ndarray
        The band's frequencies in GHz.
    il_db, fitted_il_db, ild_db : ndarray
        The loss, its fit and their difference at each, in dB.
    weight : ndarray
        The weight W(f) of FOM_ILD at each.
    """

    _HEADLINE = ("il_nyquist_db", "fom_ild_db")

    convention: str
    points: int
    fmin_ghz: float
    fmax_ghz: float
    clipped: bool
    il_nyquist_db: float | None
    fitted_il_nyquist_db: float | None
    a0: float
    a1: float
    a2: float
    a4: float
    ild_min_db: float
    ild_max_db: float
    fom_ild_db: float
    ild_rms: float
    f_ghz: Floats
    il_db: Floats
    fitted_il_db: Floats
    ild_db: Floats
    weight: Floats
    il_at_db: Mapping[float, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Ild(Metric[IldResult]):
    declared = registry.ILD

    superseded: bool = False
    at_ghz: tuple[float, ...] = ()

    @cached_property
    def asked_ghz(self) -> tuple[float, ...]:
        """The distinct frequencies of `at_ghz`, in the order given."""
        return tuple(dict.fromkeys(map(spot_loss.to_the_hertz, self.at_ghz)))

    @cached_property
    def limited_ghz(self) -> float | None:
        """The frequency of the loss limits, if there are any and it is not exactly Nyquist."""
        at_ghz = spot_loss.to_the_hertz(self.loss_at_ghz)
        is_limited = self.limits.min_il_db is not None or self.limits.max_il_db is not None
        is_nyquist = at_ghz == spot_loss.to_the_hertz(self.config.phy.nyquist_ghz)
        return at_ghz if is_limited and not is_nyquist else None

    @cached_property
    def spots_ghz(self) -> tuple[float, ...]:
        """Each frequency, beside Nyquist, whose loss has a column."""
        limited = () if self.limited_ghz is None else (self.limited_ghz,)
        return tuple(dict.fromkeys((*self.asked_ghz, *limited)))

    @property
    def loss_at_ghz(self) -> float:
        """The frequency at which the insertion loss limits apply; Nyquist unless one is set."""
        stated_ghz = self.limits.il_at_ghz
        return self.config.phy.nyquist_ghz if stated_ghz is None else stated_ghz

    @property
    def used_ghz(self) -> tuple[float, float]:
        """The lowest and highest frequency used by the fit, the loss figures and the masks."""
        phy = self.config.phy
        edges = [
            *phy.band_ghz,
            phy.nyquist_ghz,
            self.loss_at_ghz,
            *(f for m in self.masks for f in m.band_ghz),
        ]
        return min(edges), max(edges)

    def conditions(self, limit: str) -> Row:
        """Only FOM_ILD and ILD rest on the band and the filters."""
        phy = self.config.phy
        of_any: Row = {"r0": phy.r0_ohm, "the skew": skews_ps(Sheet(phy.keywords))}
        if limit in ("max_il", "min_il"):
            return of_any | {"the frequency of max_il and min_il (il_at)": self.loss_at_ghz}
        if any(mask.name == limit and mask.quantity != "ild" for mask in self.masks):
            return of_any
        return of_any | super().conditions(limit)

    def needs(self, victim: Victim) -> list[Needs]:
        phy, used = self.config.phy, self.used_ghz
        fit = Needs(
            of="FOM_ILD",
            limits=("max_fom", "max_ild"),
            used_ghz=used,
            band_ghz=phy.band_ghz,
            step_ghz=self.limits.step_ghz(*phy.band_ghz),
            above_noise=True,
            clips=True,
        )
        loss = Needs(
            of=self.limits.label("max_il"),
            limits=("max_il", "min_il"),
            used_ghz=used,
            band_ghz=(self.loss_at_ghz, self.loss_at_ghz),
            step_ghz=fit.step_ghz,
            quiet=True,
        )
        masks = (need for mask in self.masks for need in mask_needs(mask, phy, self.limits, used))
        spots = (need for f in self.asked_ghz for need in spot_loss.needs_at(victim.through, f))
        needs = [fit, *([loss] if self.margins else []), *masks, *spots]
        if barred := self._barred_by_boards(victim.through):  # first, so that it gets the warning
            needs.insert(0, Needs(of="the spec's limits", limits=barred, used_ghz=used))
        return needs

    def analyse(self, victim: Victim, evidence: Evidence) -> IldResult:
        channel, phy = victim.through, self.config.phy
        convention = CONVENTIONS[self.config.convention]
        magnitude = np.abs(channel.sdd[:, 1, 0])
        widen_to = _transmits(channel, magnitude) if convention.like_com else None
        band = select_band(channel.f_ghz, *phy.band_ghz, widen_to)
        require_transmission(band.f_ghz, unmeasured(channel)[band.points, 1, 0])
        f, whole_il_db = band.f_ghz, loss_db(magnitude)
        il_db = whole_il_db[band.points]
        coefficients = fit_loss(f, magnitude[band.points], band.delta_f_ghz)
        fitted_db = fitted_loss_db(coefficients, f)
        ild_db = il_db - fitted_db
        weight = weighting(f, phy.fb_gbd, phy.ghz(phy.ft), phy.ghz(phy.fr))
        fitted_nyquist_db = None
        if convention.like_com:
            fitted_nyquist_db = _second_fit_db(channel.f_ghz, magnitude, phy.nyquist_ghz)
        elif reaches(f, phy.nyquist_ghz):
            fitted_nyquist_db = float(fitted_loss_db(coefficients, np.array(phy.nyquist_ghz)))
        a0, a1, a2, a4 = coefficients.tolist()
        result = IldResult(
            file=channel.name,
            ports=channel.ports,
            convention=convention.name,
            points=len(f),
            fmin_ghz=float(f[0]),
            fmax_ghz=float(f[-1]),
            clipped=band.clipped,
            il_nyquist_db=value_at(channel.f_ghz, whole_il_db, phy.nyquist_ghz),
            fitted_il_nyquist_db=fitted_nyquist_db,
            a0=a0,
            a1=a1,
            a2=a2,
            a4=a4,
            ild_min_db=float(ild_db.min()),
            ild_max_db=float(ild_db.max()),
            fom_ild_db=float(fom_ild_db(band, ild_db, weight, phy.fb_gbd, convention)),
            ild_rms=float(superseded_ild_rms(band, ild_db, weight)),
            f_ghz=f,
            il_db=il_db,
            fitted_il_db=fitted_db,
            ild_db=ild_db,
            weight=weight,
        )
        for limit in self._barred_by_boards(channel):
            finding = f"{with_boards(channel._history)}, which a cable's spec does not include"
            remedy = "Judge the file that it was made from"
            evidence.add(limit, Shortfall("boards", finding, remedy))
        result = replace(result, checks=self._checks(result, channel, evidence))
        return self._with_spot_losses(result, channel) if self.spots_ghz else result

    def _barred_by_boards(self, channel: Channel) -> tuple[str, ...]:
        """The limits of a cable's spec, if the lane has host boards, which they do not include."""
        scope = self.config.scope
        if not (channel._history.boards and scope and scope.lanes):  # only a cable's counts lanes
            return ()
        of_specs = [clause.limits for clause in self.config._clauses]
        masks = {mask.name for limits in of_specs for mask in limits.masks}
        scalars = {n for n in self.scalar_names for one in of_specs if one.scalar(n) is not None}
        return tuple(margin.name for margin in self.margins if margin.name in masks | scalars)

    def _with_spot_losses(self, result: IldResult, channel: Channel) -> IldResult:
        """Add the loss at each of `spots_ghz`, and a doubt for each that was asked for in vain.

        One frequency has one loss: where the result has a value already, that one is repeated.
        """
        phy = self.config.phy
        known = {spot_loss.to_the_hertz(phy.nyquist_ghz): result.il_nyquist_db}
        for check in result.checks:
            if check.name in ("max_il", "min_il") and check.covered:
                known[spot_loss.to_the_hertz(self.loss_at_ghz)] = check.value
        usable = _transmits(channel, np.abs(channel.sdd[:, 1, 0]))
        step_ghz = self.limits.step_ghz(*phy.band_ghz)
        losses, notices = dict[float, float | None](), list(result.notices)
        for at_ghz in self.spots_ghz:
            found: float | Shortfall | None = known.get(at_ghz)
            if found is None:
                found = spot_loss.loss_at(channel, usable, at_ghz, step_ghz)
            losses[at_ghz] = None if isinstance(found, Shortfall) else found
            if not isinstance(found, Shortfall):
                notices += spot_loss.noise_doubts(channel, usable, at_ghz)
            elif at_ghz in self.asked_ghz:  # a limit tells its own
                notices.append(spot_loss.why_missing(at_ghz, found))
        return replace(result, il_at_db=losses, notices=tuple(notices))

    def _checks(self, result: IldResult, channel: Channel, evidence: Evidence) -> tuple[Check, ...]:
        limits, worst = self.limits, int(np.abs(result.ild_db).argmax())
        peak_db, peak_ghz = abs(float(result.ild_db[worst])), float(result.f_ghz[worst])
        il_db = value_at(channel.f_ghz, channel.il_db, self.loss_at_ghz)
        return (
            *evidence.judge(limits, "max_fom", result.fom_ild_db),
            *evidence.judge(limits, "max_il", il_db),
            *evidence.judge(limits, "min_il", il_db),
            *evidence.judge(limits, "max_ild", peak_db, peak_ghz),
            *(self._check_mask(mask, result, channel, evidence) for mask in self.masks),
        )

    def _check_mask(
        self, mask: Mask, result: IldResult, channel: Channel, evidence: Evidence
    ) -> Check:
        (low, high), (fit_low, fit_high) = mask.band_ghz, self.config.phy.band_ghz
        beyond_fit = mask.quantity == "ild" and (low < fit_low or high > fit_high)
        if beyond_fit and any(short_edges(result.f_ghz, low, high)):
            reason = f"ILD exists only in the fitted band, {fit_low:.7g} to {fit_high:.7g} GHz"
            return not_covered(mask.name, "dB", Phrase("{}. Change {--fmin} or {--fmax}", reason))
        return evidence.judge_mask(mask, _curve(mask.quantity, result, channel))

    @property
    def tables(self) -> "IldTables":
        return IldTables(self)

    @property
    def plots(self) -> "IldPlots":
        return IldPlots(self)


class IldTables(Tables[Ild, IldResult]):
    def columns(self) -> list[ResultColumn[IldResult]]:
        column = ResultColumn[IldResult]
        columns: list[ResultColumn[IldResult]] = [
            *HEAD,
            column("points", get=lambda r: r.points),
            column("fmin_ghz", get=lambda r: r.fmin_ghz),
            column("fmax_ghz", get=lambda r: r.fmax_ghz),
            column("clipped", get=lambda r: r.clipped),
            self._nyquist_column(),
            *map(self._spot_column, self.metric.spots_ghz),
            column(
                "fitted_il_nyquist_db", "Fitted", "dB", ".2f", get=lambda r: r.fitted_il_nyquist_db
            ),
            column("a0", get=lambda r: r.a0),
            column("a1", get=lambda r: r.a1),
            column("a2", get=lambda r: r.a2),
            column("a4", get=lambda r: r.a4),
            column("ild_min_db", "ILD min", "dB", "z.2f", get=lambda r: r.ild_min_db),
            column("ild_max_db", "ILD max", "dB", "z.2f", get=lambda r: r.ild_max_db),
            column(
                "fom_ild_db",
                "FOM_ILD",
                "dB",
                ".3f",
                worst="high",
                limits=("max_fom",),
                get=lambda r: r.fom_ild_db,
            ),
            *TAIL,
            column("convention", get=lambda r: r.convention),
        ]
        if self.metric.superseded:
            columns.append(
                column("ild_rms", "ild_rms", "(superseded)", ".4f", get=lambda r: r.ild_rms)
            )
        return columns

    def _nyquist_column(self) -> ResultColumn[IldResult]:
        """The loss at Nyquist. Tables leave it out if the limits' frequency is Nyquist rounded.

        They show the loss that is judged, and not two values for what readers take as one loss.
        """
        limited_ghz = self.metric.limited_ghz
        column = ResultColumn[IldResult](
            "il_nyquist_db", "IL Nyq", "dB", ".2f", get=lambda r: r.il_nyquist_db
        )
        if limited_ghz is None:
            return replace(column, limits=("min_il", "max_il"))
        if math.isclose(limited_ghz, self.metric.config.phy.nyquist_ghz, rel_tol=_ROUNDED_NYQUIST):
            return replace(column, title="")
        return column

    def _spot_column(self, at_ghz: float) -> ResultColumn[IldResult]:
        is_limited = at_ghz == self.metric.limited_ghz
        return ResultColumn[IldResult](
            spot_loss.column_key(at_ghz),
            f"IL {spot_loss.ghz_text(at_ghz)}GHz",
            "dB",
            ".2f",
            worst="high" if at_ghz in self.metric.asked_ghz else None,
            limits=("min_il", "max_il") if is_limited else (),
            appended=True,
            get=lambda r: r.il_at_db[at_ghz],
        )

    def settings(self) -> Row:
        return super().settings() | {"at_ghz": list(self.metric.asked_ghz)}

    def _frequencies_text(self) -> str:
        """Name Nyquist, and the frequency of the loss limits if that is another."""
        text = f"Nyquist: {self.metric.config.phy.nyquist_ghz:.10g} GHz"
        if self.metric.limited_ghz is not None:
            text += f"; the loss is judged at {spot_loss.ghz_text(self.metric.limited_ghz)} GHz"
        judged_ghz = spot_loss.to_the_hertz(self.metric.loss_at_ghz)
        limits, asked_ghz = self.metric.limits, self.metric.asked_ghz
        is_limited = limits.min_il_db is not None or limits.max_il_db is not None
        if is_limited and limits.il_at_ghz is None and asked_ghz and judged_ghz not in asked_ghz:
            advice = Phrase(
                "The loss is judged at Nyquist, not at {--at}; {--il-at} moves the limit"
            )
            text += f". {worded(advice, 'command')}"
        return f"{text}."

    def known(self, item: ChannelSet) -> Row:
        return {"convention": self.metric.config.convention}

    def values(self) -> Row:
        return describe.ild_values(self.metric.config.phy) | {
            "convention": self.metric.config.convention
        }

    def heading(self) -> list[str]:
        phy, convention = (
            self.metric.config.phy,
            describe.convention_text(self.metric.config.convention),
        )
        return [describe.ild_text(phy), f"{convention} {self._frequencies_text()}"]

    def brief(self) -> list[str]:
        (low, high), convention = self.metric.config.phy.band_ghz, self.metric.config.convention
        band = f"FOM_ILD: {low:.7g} to {high:.7g} GHz, convention {convention}."
        return [f"{band} {self._frequencies_text()}"]

    def details(self, result: IldResult) -> list[Block]:
        used = f"{result.fmin_ghz:.7g} to {result.fmax_ghz:.7g} GHz"
        return [f"The band is clipped to {used}."] if result.clipped else []


class IldPlots(Plots[Ild, IldResult]):
    def save(self, result: IldResult, path: Path, force: Force) -> None:
        names = ("f_ghz", "il_db", "fitted_il_db", "ild_db", "weight")
        write_text(path, number_lines({name: getattr(result, name) for name in names}), force=force)

    def curves(self, result: IldResult, victim: Victim) -> list[Panel]:
        lane, masks = victim.through, self.metric.masks
        usual = ["il", "ild", "rl", *(["cl", "rlcd"] if lane.single_ended is not None else [])]
        panels = []
        for quantity in dict.fromkeys([*usual, *(mask.quantity for mask in masks)]):
            curve = _curve(quantity, result, lane)
            own, rules = self._scalars_drawn(quantity, result, curve)
            drawn = mask_traces((m for m in masks if m.quantity == quantity), curve, result.checks)
            shown = points_inside(curve.f_ghz, *self.metric.used_ghz)
            lines = [Trace(curve.f_ghz[shown], curve.db[shown])]
            if quantity == "rl":
                lines = _each_end(lane, curve.f_ghz[shown])
            if len(lines[0].x) or drawn:
                key, group = _PLOTS[quantity]
                panel = Panel(key, LABELS[quantity], "dB", [*lines, *own, *drawn], rules)
                is_loss = quantity not in ("ild", "cl_il")
                panels.append(replace(panel, group=group, downward=is_loss))
        return panels

    def _scalars_drawn(
        self, quantity: str, result: IldResult, curve: Curve
    ) -> tuple[list[Trace], list[Rule]]:
        """Return what a plot adds to its curve: the fit, the scalar limits and their violations."""
        max_ild_db, at_ghz = (
            self.metric.limits.max_ild_db,
            np.array([self.metric.loss_at_ghz]),
        )
        if quantity == "ild" and max_ild_db is not None:
            rules = [Rule("max_ild", y=max_ild_db, limit=True), Rule("", y=-max_ild_db, limit=True)]
            outside = failure_marks(curve, curve.f_ghz[np.abs(curve.db) > max_ild_db])
            return outside if broken("max_ild", result.checks) else [], rules
        if quantity != "il":
            return [], []
        traces = [
            Trace(result.f_ghz, result.fitted_il_db, "fitted loss", "dashed", key="fitted_loss")
        ]
        for check in result.checks:
            if check.name in ("max_il", "min_il"):
                traces.append(
                    Trace(
                        at_ghz,
                        np.array([self.metric.limits.scalar(check.name)]),
                        check.name,
                        "limit",
                    )
                )
                traces += failure_marks(curve, at_ghz) if (check.margin or 0) < 0 else []
        return traces, [Rule("Nyquist", x=self.metric.config.phy.nyquist_ghz)]


def _each_end(lane: Channel, f_ghz: Floats) -> list[Trace]:
    """Return a return loss trace for each end of the lane, with deep nulls clipped."""
    losses = (np.minimum(loss_db(lane.sdd[:, end, end]), _DEEPEST_DB) for end in (0, 1))
    return [
        Trace(f_ghz, np.interp(f_ghz, lane.f_ghz, db), f"end {n}", key=f"end_{n}")
        for n, db in enumerate(losses, 1)
    ]


def _curve(quantity: str, result: IldResult, channel: Channel) -> Curve:
    if quantity == "ild":
        return Curve(result.f_ghz, result.ild_db)
    return measured_curve(channel, quantity)


def _transmits(channel: Channel, magnitude: Floats) -> Flags:
    """Flag the usable Sdd21 points: those measured, except the DC point of an AC-coupled lane."""
    blocked = (channel.f_ghz == 0) & (magnitude < 0.1 * magnitude[:2].max())
    return np.asarray(~(unmeasured(channel)[:, 1, 0] | blocked))


def _second_fit_db(f_ghz: Floats, magnitude: Floats, at_ghz: float) -> float | None:
    """Return the fitted loss at `at_ghz` as the COM script finds it, from a whole-file fit."""
    coefficients = fit_loss(f_ghz, magnitude, np.gradient(f_ghz))
    return value_at(f_ghz, fitted_loss_db(coefficients, f_ghz), at_ghz)
