"""One or two swept keywords: the points of their grid, and the sweeps that make no sense."""

from collections.abc import Iterator, Sequence
from itertools import product

from comtl.errors import SettingError
from comtl.phrases import Phrase, Text
from comtl.phy.cells import normalised
from comtl.phy.keywords import SKEWS
from comtl.settings import keys
from comtl.settings.config import Config
from comtl.settings.overrides import MAX_SWEEP_POINTS, with_keywords
from comtl.settings.request import limit_over

Sweep = tuple[str, tuple[float, ...]]  # a keyword, and its values
Point = tuple[float, ...]  # a value of each sweep

PREFIXES = ("sweep", "sweep2")  # of the columns and the settings of each sweep
OPTION = Phrase("{--sweep}")


def grid(sweeps: Sequence[Sweep]) -> list[Point]:
    """Every combination of the values. The first sweep's value changes fastest."""
    if len(sweeps) > len(PREFIXES):
        raise SettingError(
            Phrase("two keywords can be swept at most. Give {--sweep} once or twice")
        )
    if len({normalised(keyword) for keyword, _ in sweeps}) < len(sweeps):
        raise SettingError(Phrase("{--sweep} has {} twice. List its values once", sweeps[0][0]))
    points = [point[::-1] for point in product(*(values for _, values in reversed(sweeps)))]
    if len(points) > MAX_SWEEP_POINTS:
        raise SettingError(
            Phrase(
                "{--sweep} makes a grid of {:,} points. Give fewer values, for at most {:,}",
                len(points),
                MAX_SWEEP_POINTS,
            )
        )
    return points


def at_point(config: Config, sweeps: Sequence[Sweep], point: Point) -> Config:
    """The settings with each swept keyword at its value in `point`."""
    values = {keyword: value for (keyword, _), value in zip(sweeps, point, strict=True)}
    return with_keywords(config, values, OPTION)


def refuse_idle(sweeps: Sequence[Sweep], models: dict[Point, object]) -> None:
    """Refuse a sweep along which COM's model, given for each point, is always the same."""
    for axis, (keyword, values) in enumerate(sweeps):
        changes_data = normalised(keyword) in map(normalised, SKEWS)
        at_first = ((*point[:axis], values[0], *point[axis + 1 :]) for point in models)
        is_idle = all(
            models[first] == one for first, one in zip(at_first, models.values(), strict=True)
        )
        if len(set(values)) > 1 and is_idle and not changes_data:
            raise SettingError(
                Phrase(
                    "{--sweep}: {} has no effect on COM with these settings. Sweep another "
                    "keyword; those of a board need Include PCB = 1",
                    keyword,
                )
            )


def refuse_fixed_threshold(config: Config, keyword: str) -> None:
    """Refuse to sweep a threshold, such as COM Pass threshold, while a limit takes its place."""
    if limit := limit_over(config, keyword):
        raise SettingError(
            Phrase(
                "{--sweep}: {} has no effect, since the limit {} takes its place. Leave out the "
                "flag, file or spec that sets that limit",
                keyword,
                limit,
            )
        )


def refuse_overruled(config: Config, keyword: str, option: Text) -> None:
    """Refuse a flag for the host boards that `option` would overrule by varying `keyword`."""
    if (varied := keys.host_setting(keyword)) is None:
        return
    for given in _given_by_flag(config, {one.key for one in varied.sets or (varied,)}):
        raise SettingError(Phrase("{} varies what {} sets. Give one or the other", option, given))


def _given_by_flag(config: Config, setting_keys: set[str]) -> Iterator[Text]:
    for typed in config._typed:
        if setting_keys.intersection(typed.names) and not typed.place.file:
            yield typed.place.text
