"""COM as a metric: its settings, what it needs of a lane, and each package case's solution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from comtl.channels.reading import Source, read_noise_path, source_name
from comtl.channels.sets import ChannelSet, Victim
from comtl.core.arrays import value_at
from comtl.core.com.paths import Paths
from comtl.core.com.reach import Reach, longest_passing, step_for
from comtl.core.laminate import loss_db_per_in
from comtl.display.tables import Row
from comtl.errors import InputError, SettingError
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.clause import by_keyword
from comtl.metrics.com import cable_class, hosts, per_case, sweeps
from comtl.metrics.com.model import Model
from comtl.metrics.com.one_grid import (
    Channels,
    com_needs,
    on_grid,
    on_one_grid,
)
from comtl.metrics.com.plots import ComPlots
from comtl.metrics.com.reason import NO_BOARDS, reason
from comtl.metrics.com.result import ComCase, ComResult
from comtl.metrics.com.settings import read_model
from comtl.metrics.com.solving import solved_cases
from comtl.metrics.com.sweeps import Point, Sweep
from comtl.metrics.com.tables import ComTables
from comtl.metrics.com.tolerance import calibrate
from comtl.metrics.expected_aggressors import undriven_notes
from comtl.metrics.idle import idle_notices
from comtl.notices import Notice, about
from comtl.phrases import Phrase
from comtl.phy import describe
from comtl.phy.cells import Sheet
from comtl.phy.ffe import Ffe
from comtl.phy.keywords import skews_ps
from comtl.phy.limits import Limits
from comtl.settings import keys
from comtl.settings.overrides import with_keywords
from comtl.settings.request import require_boards
from comtl.verdict.evidence import Evidence
from comtl.verdict.inherited import added_twice
from comtl.verdict.needs import Needs
from comtl.verdict.own_line import own_line_doubts

_SLOW_TRIALS = 1_000_000
_LONGEST_HOST = Phrase("{--longest-host}")
_SHUT_DB = -100.0  # the margin of a lane that has no COM


@dataclass(frozen=True)
class Com(Metric[ComResult]):
    declared = registry.COM

    sweeps: tuple[Sweep, ...] = ()
    point: Point = ()  # in one of the `variants`, the value of each sweep
    noise_path: Source | None = None
    longest_host: bool = False
    in_effect_elsewhere: tuple[Notice, ...] = ()  # notes on settings that another point uses

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_tolerance_test()
        if self.sweeps and not self.point:
            for keyword, _ in self.sweeps:
                sweeps.refuse_overruled(self.config, keyword, sweeps.OPTION)
                sweeps.refuse_fixed_threshold(self.config, keyword)
                if keys.host_setting(keyword):
                    require_boards(self.config.phy, Phrase("{--sweep:{}}", keyword))
            sweeps.refuse_idle(self.sweeps, {one.point: one.model for one in self.variants()})
        if self.longest_host:
            self._check_search()

    def _check_search(self) -> None:
        require_boards(self.config.phy, _LONGEST_HOST)
        sweeps.refuse_overruled(self.config, "host_length", _LONGEST_HOST)
        if self.limits.min_com_db is None:
            raise SettingError(Phrase("{--longest-host} needs a limit on COM. Give {--min-com}"))
        if self.noise_path is not None:
            raise SettingError(Phrase("{--longest-host} takes no {--noise-path}. Give one of them"))

    @property
    def input_files(self) -> list[str]:
        noise_path = [] if self.noise_path is None else [source_name(self.noise_path)]
        return [*self.config.files, *noise_path]

    @cached_property
    def model(self) -> Model:
        return read_model(self.config.phy)

    @cached_property
    def limits(self) -> Limits:
        limits, eye = self.config.limits, self.model.eye_limits
        if eye.are_judged:
            limits = limits.over(
                min_eh_mv=eye.eh_min_mv, max_eh_mv=eye.eh_max_mv, max_vec_db=eye.vec_max_db
            )
        return limits if eye.is_c2m else limits.over(min_com_db=self.model.link.threshold_db)

    def _check_tolerance_test(self) -> None:
        model = self.model
        if self.noise_path is None:
            if model.calibration.enabled:
                raise SettingError(
                    Phrase(
                        "RX_CALIBRATION = 1 needs {--noise-path} of com. Give that, or set it to 0"
                    )
                )
        elif model.has_ffe or model.eye_limits.are_judged:
            raise SettingError(
                Phrase(
                    "{--noise-path} works neither with a receiver FFE nor with a limit on the eye. "
                    "Leave it out"
                )
            )
        elif self.limits.min_com_db is None:
            raise SettingError(
                Phrase(
                    "{--noise-path} needs the COM to aim for. Give {--min-com}, or COM Pass "
                    "threshold"
                )
            )

    @cached_property
    def _variants(self) -> Sequence["Com"]:
        if not self.sweeps or self.point:
            return [self]
        points = [
            replace(self, config=sweeps.at_point(self.config, self.sweeps, point), point=point)
            for point in sweeps.grid(self.sweeps)
        ]
        if notes := self._not_everywhere([one.idle_settings for one in points]):
            return [replace(one, in_effect_elsewhere=notes) for one in points]
        return points

    @staticmethod
    def _not_everywhere(of_points: Sequence[Sequence[Notice]]) -> tuple[Notice, ...]:
        """The notes that some points of a sweep have, and others lack."""
        distinct = dict.fromkeys(note for notes in of_points for note in notes)
        return tuple(note for note in distinct if any(note not in notes for notes in of_points))

    @cached_property
    def idle_settings(self) -> tuple[Notice, ...]:
        """A note for each typed setting that has no effect, at any point of a sweep."""
        return tuple(note for note in idle_notices(self) if note not in self.in_effect_elsewhere)

    def variants(self) -> Sequence["Com"]:
        return self._variants

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        victims = super().read(item)
        return [
            one if isinstance(one, InputError) else self._with_noise_path(one) for one in victims
        ]

    def _with_noise_path(self, victim: Victim) -> Victim:
        if self.noise_path is None:
            return victim
        if victim.aggressors:
            raise SettingError(
                Phrase("{--noise-path} stands in for all aggressors. Give the through file alone")
            )
        lane = victim.through
        path = read_noise_path(self.noise_path, victim.file_order, self.config.modes, lane.r0_ohm)
        return replace(
            victim, noise_path=path, notices=(*victim.notices, *about(path.name, path.notices))
        )

    def conditions(self, limit: str) -> Row:
        model = self.model
        values = by_keyword(
            model.link, model.grid.lists, model.receiver, model.eye_limits, model.window
        )
        if not model.has_ffe:  # the search is then always full
            del values["Local Search"]
        boards = [by_keyword(one) for own in model.boards_by_case.values() for one in own.values()]
        values["the Tx taps"] = values.pop("tx_lists")
        return values | {
            "R_0": model.r0_ohm,
            "the package cases": [by_keyword(case) for case in model.cases],
            "the host boards": None if self.longest_host else boards,
            "the skew": skews_ps(Sheet(self.config.phy.keywords)),
        }

    def needs(self, victim: Victim) -> list[Needs]:
        return [
            com_needs(
                self.model.link, self.limits, self.declared.limits, has_ffe=self.model.has_ffe
            )
        ]

    def analyse(self, victim: Victim, evidence: Evidence) -> ComResult:
        model = self.model
        channels = on_one_grid(victim.at(model.r0_ohm), model.link, has_ffe=model.has_ffe)
        for shortfall in added_twice(
            victim, adds_boards=bool(model.boards), without_boards=NO_BOARDS
        ):
            evidence.add("min_com", shortfall)
        if not (self.longest_host and evidence.supports("min_com")):
            return self._result(
                victim, evidence, solved_cases(model, channels, evidence, self.jobs)
            )
        reach, cases = self._search_lengths(channels, evidence)
        result = self._result(victim, evidence, cases)
        notices = (*result.notices, *hosts.reach_notes(reach))
        return replace(result, longest_host_mm=reach.longest_mm, _reach=reach, notices=notices)

    def _search_lengths(
        self, channels: Channels, evidence: Evidence
    ) -> tuple[Reach, list[ComCase]]:
        """Search for the longest host boards. Return the cases too, at the length that is shown."""
        limit_db, line = self.limits.min_com_db or 0.0, self.model.boards["signal"].lines[1]
        solved: dict[int, list[ComCase]] = {}

        def margin_db(length_mm: int) -> float:
            config = with_keywords(self.config, {"host_length": length_mm}, _LONGEST_HOST)
            solved[length_mm] = solved_cases(read_model(config.phy), channels, evidence, self.jobs)
            com_db = per_case.lowest(solved[length_mm], "com_db").com_db
            return _SHUT_DB if com_db is None else com_db - limit_db

        loss_db_per_mm = float(loss_db_per_in(line, self.config.phy.nyquist_ghz)) / 25.4
        reach = longest_passing(margin_db, step_for(loss_db_per_mm))
        return reach, solved[reach.shown_mm]

    def _result(self, victim: Victim, evidence: Evidence, cases: Sequence[ComCase]) -> ComResult:
        """Judge the solved package cases, after any tolerance test."""
        model, through = self.model, victim.at(self.model.r0_ohm).through
        judged_db = per_case.lowest(cases, "com_db").com_db
        notices, injected = (*model.notices, *self._line_doubts, *self._zc_notes), Row()
        drive_v = {
            kind: max(case.amplitudes_v[kind] for case in model.cases) for kind in victim.kinds
        }
        notices += tuple(undriven_notes(victim, drive_v))
        if self._of_class:
            notices += tuple(cable_class.class_doubts(model, self._of_class, through._history))
        if victim.noise_path and self.limits.min_com_db is not None:
            noise_path = on_grid(victim.noise_path, through.f_ghz, through.name)
            losses_db = {case.case: case.il_die_to_die_db for case in cases}

            def solved(number: int, paths: Paths) -> ComCase:
                found = model.solve(paths, self.jobs)
                return per_case.case_of(number, paths, losses_db[number], found, model.receiver.n_b)

            test = calibrate(model, cases, noise_path, self.limits.min_com_db, solved)
            cases, notices = test.cases, notices + test.notices
            injected = {"sigma_bn_mv": 1e3 * test.source_v, "sigma_hp_mv": 1e3 * test.high_passed_v}
        result = ComResult(
            **per_case.worst_figures(cases),
            **injected,
            file=through.name,
            ports=through.ports,
            method=model.method,
            search=model.search,
            il_nyquist_db=value_at(through.f_ghz, through.il_db, self.config.phy.nyquist_ghz),
            fext_count=victim.kinds.count("fext"),
            next_count=victim.kinds.count("next"),
            aggressors=victim.aggressor_files,
            cases=tuple(cases),
        )
        checks = per_case.checks(result, judged_db, self.limits, evidence)
        why = reason(result, adds_boards=bool(model.boards) and not through._history.boards)
        first = next(
            (check for check in checks if not check.passed and check.name != "max_eh"), None
        )
        checks = [check.because(why) if check is first else check for check in checks]
        for_vec_alone = bool(model.window and model.window.optimises_eye)
        limit_db = self.limits.min_com_db if evidence.supports("min_com") else None
        doubts = per_case.draft_doubts(result, limit_db)
        notes = per_case.notes(result, checks, for_vec_alone=for_vec_alone)
        return replace(result, checks=tuple(checks), notices=(*notices, *notes, *doubts))

    @cached_property
    def _of_class(self) -> Model | None:
        """The model that a cable's class asks for; None unless every case is between two hosts."""
        if any(None in case.boards_mm for case in self.model.cases) or self.longest_host:
            return None
        return cable_class.with_boards_of_class(self.config.phy)

    @cached_property
    def _zc_notes(self) -> list[Notice]:
        lines = self.model.boards["signal"].lines if self.model.boards else ()
        return [replace(one, of_run=True) for one in describe.board_zc_notes(lines)]

    @cached_property
    def _line_doubts(self) -> list[Notice]:
        found = own_line_doubts(self.config) if self.model.boards else []
        return [replace(one, of_run=True, figures=("COM",)) for one in found]

    @property
    def shares_a_lane(self) -> bool:
        return self.model.has_ffe

    def slow_search(self) -> str | None:
        trials = sum(one.model.full_trials * len(one.model.cases) for one in self.variants())
        if not trials:
            return self._slow_receiver()
        hint = ""
        if trials > _SLOW_TRIALS:
            hint = ", which may take hours. Local Search = 2 takes seconds"
        return f"a full search makes {trials:,} trials for each lane{hint}"

    def _slow_receiver(self) -> str | None:
        for ffe in (one.model.receiver for one in self.variants()):
            if isinstance(ffe, Ffe) and ffe.is_slow:
                return (
                    f"the FFE has {ffe.tap_count} taps and reaches {ffe.span} UI, so each lane may "
                    "take minutes. Fewer taps, or a smaller N_f, take seconds"
                )
        return None

    @property
    def tables(self) -> Tables["Com", ComResult]:
        return ComTables(self)

    @property
    def plots(self) -> Plots["Com", ComResult]:
        return ComPlots(self)
