"""The skew between a lane's two legs."""

from dataclasses import dataclass

from comtl.channels.fillers import unmeasured
from comtl.channels.sets import Victim
from comtl.core import skew
from comtl.core.band import require_transmission, select_band
from comtl.display.tables import Row
from comtl.errors import InputError
from comtl.metrics import registry
from comtl.metrics.base import Metric, Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.results import Judged
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SkewResult(Judged):
    skew_ps: float


class Skew(Metric[SkewResult]):
    declared = registry.SKEW

    @property
    def band_ghz(self) -> tuple[float, float]:
        phy = self.config.phy
        return min(phy.band_ghz[0], phy.nyquist_ghz / 10), phy.nyquist_ghz

    def why_absent(self, victim: Victim) -> str | None:
        return "the file is differential only" if victim.through.single_ended is None else None

    def needs(self, victim: Victim) -> list[Needs]:
        band, step_ghz = self.band_ghz, self.limits.step_ghz(0, 2 * self.band_ghz[1])
        return [
            Needs(
                of="skew",
                limits=self.declared.limits,
                used_ghz=band,
                band_ghz=band,
                step_ghz=step_ghz,
            )
        ]

    def analyse(self, victim: Victim, evidence: Evidence) -> SkewResult:
        lane = victim.through
        if lane.single_ended is None:
            raise InputError(
                "skew needs both legs, and this file is differential. Give a four-port"
            )
        band = select_band(lane.f_ghz, *self.band_ghz)
        require_transmission(band.f_ghz, unmeasured(lane)[band.points, 1, 0])
        skew_ps = abs(skew.skew_ps(band.f_ghz, lane.single_ended[band.points], band.delta_f_ghz))
        checks = tuple(evidence.judge(self.limits, "max_skew", skew_ps))
        return SkewResult(file=lane.name, ports=lane.ports, skew_ps=skew_ps, checks=checks)

    @property
    def tables(self) -> "SkewTables":
        return SkewTables(self)


class SkewTables(Tables[Skew, SkewResult]):
    def columns(self) -> list[ResultColumn[SkewResult]]:
        column = ResultColumn[SkewResult]
        limits = ("max_skew",)
        return [
            *HEAD,
            column(
                "skew_ps", "Skew", "ps", ".2f", worst="high", limits=limits, get=lambda r: r.skew_ps
            ),
            *TAIL,
        ]

    def values(self) -> Row:
        return dict(zip(("fmin_ghz", "fmax_ghz"), self.metric.band_ghz, strict=True))

    def heading(self) -> list[str]:
        return ["Skew is the delay between the legs that best fits their phase, up to Nyquist."]
