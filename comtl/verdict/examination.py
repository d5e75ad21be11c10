"""Holding one lane's data against a figure's Needs. `evidence` weighs what is found."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from comtl.channels.fillers import sdd_as_read, unmeasured
from comtl.channels.roles import weak_through
from comtl.channels.sets import Victim
from comtl.core import signs
from comtl.core.arrays import Flags, Floats
from comtl.phrases import Phrase
from comtl.verdict import coverage, inherited, physics
from comtl.verdict.coverage import CROSSTALK, SDD21, Entry
from comtl.verdict.needs import Needs, Shortfall
from comtl.verdict.quantities import CONVERSIONS, LABELS, REFLECTED, whole_curve

# docs/methods/data.md has the measurements behind these two.
_HARMLESS_STEP_GHZ = 0.025
_ROUND_TRIPS = 2  # a record this long holds the echoes that matter


class Examination:
    """Tests one lane against each Needs, caching the tests that several figures share."""

    def __init__(self, victim: Victim, *, with_parts: bool = True) -> None:
        self._victim, lane = victim, victim.through
        self._with_parts = with_parts  # whether the faults that a built lane inherits count
        self._passivity = cache(lambda span: list(physics.passive_and_reciprocal(lane, span)))
        self._unmeasured_ends = cache(lambda ends: physics.unmeasured_reflections(lane, ends))

    def against(self, needs: Needs) -> Iterator[Shortfall]:
        lane = self._victim.through
        unmeasured_ends = self._unmeasured_ends(needs.ends) if needs.ends else {}
        measured_ends = tuple(end for end in needs.ends if end not in unmeasured_ends)
        if lane._history.has_false_reflections:  # `inherited` says so; no end is worth testing
            unmeasured_ends, measured_ends = {}, ()
        yield from unmeasured_ends.values()
        if self._with_parts:
            yield from inherited.from_parts(lane._history, needs)
        of_through = list(self._coverage(needs, measured_ends))
        yield from of_through
        yield from self._passivity(needs.used_ghz)
        if needs.above_noise and needs.band_ghz:
            yield from physics.noise_floor(lane, needs.band_ghz)
        if needs.round_trip_ns is not None:
            has_through = not (self._victim.one_end or weak_through(lane.f_ghz, lane.sdd))
            if needs.terminated and not has_through:
                yield from physics.unterminated(lane, measured_ends)
            if not any(s.bars and s.cause in ("reflections", "unmeasured") for s in of_through):
                in_time = self._eased_for_delay(needs) if has_through else needs
                yield from physics.time_domain_shortfalls(
                    lane, measured_ends, in_time, has_through=has_through
                )
        if needs.aggressors:
            yield from self._aggressors(needs, of_through)

    def measured_ghz(self, needs: Needs) -> Floats:
        """Return the frequencies at which everything that `needs` uses was measured."""
        missing = np.any(list(self._entries(needs, needs.ends).values()), axis=0)
        f: Floats = self._victim.through.f_ghz[~missing]
        for _, path in self._victim.aggressors if needs.aggressors else ():
            f = f[np.isin(f, path.f_ghz)]
        return f

    def _eased_for_delay(self, needs: Needs) -> Needs:
        """Allow a short channel a coarser step, since it has no late echoes to fold back."""
        lane = self._victim.through
        if needs.wanted_step_ghz >= _HARMLESS_STEP_GHZ or len(lane.f_ghz) < 2:
            return needs
        echoes_ns = _ROUND_TRIPS * 2 * signs.mean_delay_ns(lane.f_ghz, lane.sdd[:, 1, 0])
        step_ghz = 1 / max(echoes_ns, 1 / _HARMLESS_STEP_GHZ)
        return replace(needs, wanted_step_ghz=max(needs.wanted_step_ghz, step_ghz))

    def _coverage(self, needs: Needs, measured_ends: tuple[int, ...]) -> Iterator[Shortfall]:
        lane = self._victim.through
        if needs.quantity not in (None, "il", "rl") and lane.single_ended is None:
            finding = "the file has no common mode"
            yield Shortfall("unmeasured", finding, "Give a four-port", share=0.0)
        for entry, missing in self._entries(needs, measured_ends).items():
            yield from coverage.coverage(lane.f_ghz, missing, entry, needs)
            if needs.band_ghz is None and entry.is_reflection and missing[1:].any():
                yield coverage.unmeasured_points(lane.f_ghz[missing], entry)

    def _entries(self, needs: Needs, ends: tuple[int, ...]) -> dict[Entry, Flags]:
        """Return each entry that must cover the band, with flags for its unmeasured points."""
        lane, quantity = self._victim.through, needs.quantity
        entries = {
            Entry(f"the reflection Sdd{end}{end}", True): self._unmeasured_reflection(end)
            for end in ends
        }
        if quantity and quantity not in REFLECTED:
            entries[SDD21] = unmeasured(lane)[:, 1, 0]
        if lane.single_ended is not None and ends == needs.ends:
            if quantity in CONVERSIONS:
                entry = Entry(LABELS[quantity].lower(), ideal="a symmetric model")
                entries[entry] = whole_curve(lane, quantity)[1]
            elif quantity == "rlcc":
                entry = Entry("the reflection for rlcc", True, ideal="an ideal model")
                entries[entry] = whole_curve(lane, quantity)[1]
        return entries or {SDD21: np.zeros(len(lane.f_ghz), dtype=bool)}

    def _unmeasured_reflection(self, end: int) -> Flags:
        """Flag the points where the reflection at `end` is a filler or one repeated value."""
        lane, entry = self._victim.through, np.s_[:, end - 1, end - 1]
        return np.asarray(unmeasured(lane)[entry] | signs.in_constant_run(sdd_as_read(lane)[entry]))

    def _aggressors(self, needs: Needs, of_through: list[Shortfall]) -> Iterator[Shortfall]:
        paths = [path for _, path in self._victim.aggressors]
        if self._victim.noise_path:
            paths = [self._victim.noise_path]
        elif not paths:
            finding = "there are no aggressors"
            yield Shortfall(
                "aggressors",
                finding,
                Phrase("It is optimistic: give {--fext} and {--next}"),
                bars=False,
            )
        elif all(physics.is_noise(path.f_ghz, path.sdd[:, 1, 0]) for path in paths):
            remedy = "Check that the cables were connected to them, and lower the noise floor"
            yield Shortfall("noise", "every aggressor is noise", remedy, False, "aggressors")
        for path in paths:
            missing = unmeasured(path)[:, 1, 0] | signs.is_floor(sdd_as_read(path)[:, 1, 0])
            found = [
                *coverage.coverage(path.f_ghz, missing, CROSSTALK, needs),
                *physics.passive_and_reciprocal(path, needs.used_ghz),
                *inherited.from_parts(path._history, replace(needs, ends=(), round_trip_ns=None)),
            ]
            for shortfall in found:
                if shortfall not in of_through:  # as when all the files share a short sweep
                    yield replace(shortfall, about=path.name, topic=shortfall.topic + path.name)
