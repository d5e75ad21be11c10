"""COM as a metric: its settings, what it needs of a lane, and each package case's solution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from comtl.channels.reading import Source, read_noise_path, source_name
from comtl.channels.sets import ChannelSet, Victim
from comtl.core.arrays import value_at
from comtl.core.com.paths import Paths
from comtl.display.tables import Row
from comtl.errors import InputError, SettingError
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.clause import by_keyword
from comtl.metrics.com import per_case
from comtl.metrics.com.model import Model
from comtl.metrics.com.one_grid import com_needs, on_grid, on_one_grid, packaged_shortfalls
from comtl.metrics.com.plots import ComPlots
from comtl.metrics.com.reason import NO_BOARDS, reason
from comtl.metrics.com.result import ComCase, ComResult
from comtl.metrics.com.settings import read_model
from comtl.metrics.com.tables import ComTables
from comtl.metrics.com.tolerance import calibrate
from comtl.metrics.expected_aggressors import undriven_notes
from comtl.notices import about
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet
from comtl.phy.ffe import Ffe
from comtl.phy.keywords import SKEWS, skews_ps
from comtl.phy.limits import Limits
from comtl.settings.overrides import with_keywords
from comtl.verdict.evidence import Evidence
from comtl.verdict.inherited import added_twice
from comtl.verdict.needs import Needs

Sweep = tuple[str, tuple[float, ...]]  # a keyword, and its values

_SLOW_TRIALS = 1_000_000


@dataclass(frozen=True)
class Com(Metric[ComResult]):
    declared = registry.COM

    sweeps: tuple[Sweep, ...] = ()
    swept: float | None = None  # in a variant, which of them
    noise_path: Source | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.sweeps) > 1:
            raise SettingError(Phrase("one keyword can be swept at a time. Give {--sweep} once"))
        self._check_tolerance_test()
        models = [variant.model for variant in self.variants()]
        if (
            self.sweep
            and len(set(self.sweep[1])) > 1
            and all(m == models[0] for m in models)
            and self.sweep[0].lower() not in map(str.lower, SKEWS)
        ):
            raise SettingError(
                Phrase(
                    "{--sweep}: {} has no effect on COM with these settings. Sweep another "
                    "keyword; a board's need Include PCB = 1",
                    self.sweep[0],
                )
            )

    @property
    def sweep(self) -> Sweep | None:
        return self.sweeps[0] if self.sweeps else None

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
                    "{--noise-path} serves neither a receiver FFE nor a limit on the eye. Leave "
                    "it out"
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
        if self.sweep is None or self.swept is not None:
            return [self]
        keyword, values = self.sweep
        configs = (
            with_keywords(self.config, {keyword: value}, Phrase("{--sweep}")) for value in values
        )
        return [
            Com(
                c,
                ((keyword, (v,)),),
                v,
                self.noise_path,
                jobs=self.jobs,
                _read_once=self._read_once,
            )
            for c, v in zip(configs, values, strict=True)
        ]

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
        values["the Tx taps"] = values.pop("tx_lists")
        return values | {
            "R_0": model.r0_ohm,
            "the package cases": [by_keyword(case) for case in model.cases],
            "the host boards": {kind: by_keyword(one) for kind, one in model.boards.items()},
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
        through = channels[0][1]
        adds_boards = bool(model.boards)
        for shortfall in added_twice(victim, adds_boards=adds_boards, without_boards=NO_BOARDS):
            evidence.add("min_com", shortfall)
        losses_db = {case.number: model.die_to_die_db(case, through) for case in model.cases}

        def solved(number: int, paths: Paths) -> ComCase:
            found = model.solve(paths, self.jobs)
            return per_case.case_of(number, paths, losses_db[number], found, model.receiver.n_b)

        cases = []
        for case in model.cases:
            paths = model.paths(case, channels)
            for shortfall in packaged_shortfalls(paths, channels):
                evidence.add("min_com", shortfall)
            cases.append(solved(case.number, paths))
        judged_db, notices, injected = (
            per_case.lowest(cases, "com_db").com_db,
            model.notices,
            Row(),
        )
        drive_v = {
            kind: max(case.amplitudes_v[kind] for case in model.cases) for kind in victim.kinds
        }
        notices += tuple(undriven_notes(victim, drive_v))
        if victim.noise_path and self.limits.min_com_db is not None:
            noise_path = on_grid(victim.noise_path, through.f_ghz, through.name)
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
        why = reason(result, adds_boards=adds_boards and not through._history.boards)
        first = next(
            (check for check in checks if not check.passed and check.name != "max_eh"), None
        )
        checks = [check.because(why) if check is first else check for check in checks]
        for_vec_alone = bool(model.window and model.window.optimises_eye)
        notes = per_case.notes(result, checks, for_vec_alone=for_vec_alone)
        return replace(result, checks=tuple(checks), notices=(*notices, *notes))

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
