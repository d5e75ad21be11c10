"""What a built channel inherits from its parts, held against the needs of one figure."""

from collections.abc import Iterable, Iterator

from comtl.channels.history import History, PartNotice
from comtl.channels.sets import Victim
from comtl.core.arrays import ONE_HERTZ_GHZ
from comtl.phrases import Phrase, Text
from comtl.verdict.coverage import too_coarse
from comtl.verdict.needs import Needs, Shortfall, Span


def from_parts(history: History, needs: Needs) -> Iterator[Shortfall]:
    """Yield each fault of a part that would count against this figure, were the part judged."""
    for fault in history.faults:
        if _spoils(fault, needs) and _reaches(fault.spans_ghz, needs.used_ghz):
            finding = fault._finding
            yield Shortfall(
                fault.cause,
                Phrase("built from {}: {}", fault.about, finding) if fault.about else finding,
                fault._remedy,
                bars=fault.bars and _reaches(fault.barring_ghz, needs.used_ghz),
                topic=fault.about,
                demand=1,
            )
    yield from _filled_gaps(history, needs)


def _spoils(fault: PartNotice, needs: Needs) -> bool:
    if fault.spoils == "time":
        return needs.round_trip_ns is not None
    return bool(needs.ends) if fault.spoils == "reflections" else True


def _reaches(spans_ghz: Iterable[Span], used_ghz: Span) -> bool:
    """Return whether a fault lies in the band that is used. One without a place always does."""
    low, high = used_ghz[0] - ONE_HERTZ_GHZ, used_ghz[1] + ONE_HERTZ_GHZ
    overlaps = [start <= high and end >= low for start, end in spans_ghz]
    return any(overlaps) or not overlaps


def _filled_gaps(history: History, needs: Needs) -> Iterator[Shortfall]:
    """Yield a shortfall for a gap that is too wide in a part, though resampling has filled it."""
    if needs.band_ghz is None:
        return
    low, high = needs.band_ghz
    for part in history.parts:
        for start, end in part.gaps_ghz:
            if min(end, high) - max(start, low) > needs.step_ghz + ONE_HERTZ_GHZ:
                finding = Phrase(
                    "built from {}: it has no points between {:.7g} and {:.7g} GHz, which is more "
                    "than {--max-step} allows",
                    part.name,
                    start,
                    end,
                )
                yield too_coarse(finding, needs.step_ghz)
                break


def with_boards(history: History) -> str:
    """Say what `pcb-path` added to a channel; empty text if it added nothing."""
    if not history.boards:
        return ""
    boards = history.boards[-1]
    phy = f" for {boards.phy}" if boards.phy else ""
    packages = ", and packages" if any(one.packages for one in history.boards) else ""
    return (
        f"pcb-path gave it host boards of {boards.tx_length_mm:.7g} and "
        f"{boards.rx_length_mm:.7g} mm{phy}{packages}"
    )


def added_twice(victim: Victim, *, adds_boards: bool, without_boards: Text) -> Iterator[Shortfall]:
    """Yield a shortfall for a path that has the boards or packages which COM is about to add.

    `without_boards` is the setting that leaves COM's boards out. Where the through has them, it
    speaks for its aggressors.
    """
    for path in (victim.through, *(aggressor for _, aggressor in victim.aggressors)):
        history = path._history
        remedy: Text
        if any(boards.packages for boards in history.boards):
            added, remedy = "packages", "Give the file that it was made from"
        elif history.boards and adds_boards:
            added = "boards"
            remedy = Phrase("Give the file that it was made from, or {}", without_boards)
        else:
            continue
        finding = f"{with_boards(history)}, and COM adds {added} again"
        if path is victim.through:
            yield Shortfall("boards", finding, remedy)
            return
        yield Shortfall("boards", finding, remedy, topic=path.name, about=path.name)
