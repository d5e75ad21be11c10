"""The role of a file whose name has no mark, from its data."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from comtl.channels.reading import only_lane, read_aggressor, read_lanes
from comtl.channels.roles import weak_through
from comtl.core.lanes import arrives_early, arrives_with
from comtl.delivery.names import THROUGH, UNCLEAR, Name
from comtl.errors import ComtlError, NoThroughPathError
from comtl.files.content import Held
from comtl.touchstone.ports import Lanes, Modes, one_order
from comtl.workers import map_in_order


@dataclass(frozen=True)
class Prober:
    """Reads files as the run will. One that cannot be read stays a through, and fails there."""

    ports: Lanes = None
    modes: Modes = None
    jobs: int = 1
    held: Mapping[str, Held] = field(default_factory=dict)  # the data of pipes, by their names

    def with_roles(self, names: Sequence[Name]) -> list[Name]:
        """A file that is alone in its folder needs no look."""
        shared = {home for home, count in Counter(n.home for n in names).items() if count > 1}
        unsure = [n for n in names if (n.role is None or n.from_folder) and n.home in shared]
        answers = map_in_order(self.is_crosstalk, [n.file for n in unsure], _no, jobs=self.jobs)
        crosstalk = dict(zip(unsure, answers, strict=True))
        return [_as_found(n, crosstalk[n]) if n in crosstalk else n for n in names]

    def _source(self, file: str) -> str | Held:
        return self.held.get(file, file)

    def is_crosstalk(self, file: str) -> bool:
        try:
            lanes = read_lanes(self._source(file), self.ports, self.modes, 50.0)
        except ComtlError as error:
            return isinstance(error, NoThroughPathError)
        return all(not isinstance(c, ComtlError) and weak_through(c.f_ghz, c.sdd) for c in lanes)

    def kind(self, aggressor: Name, through: Name) -> str:
        """FEXT or NEXT, of a file that is named by its ends: by the end that sends, or by time."""
        sends, receives, usual = map(_end, (aggressor.sender, aggressor.receiver, through.sender))
        if sends and receives and usual and usual != receives and sends in (usual, receives):
            return "fext" if sends == usual else "next"
        try:
            lane = only_lane(read_lanes(self._source(through.file), self.ports, self.modes, 50.0))
            path = read_aggressor(
                self._source(aggressor.file), one_order(lane.ports), self.modes, 50.0
            )
        except ComtlError:
            return UNCLEAR
        if path.f_ghz.shape != lane.f_ghz.shape:
            return UNCLEAR
        signals = (lane.f_ghz, lane.sdd[:, 1, 0], path.sdd[:, 1, 0])
        return "next" if arrives_early(*signals) else "fext" if arrives_with(*signals) else UNCLEAR


def _no(_file: str, _error: BaseException) -> bool:
    return False


def _as_found(name: Name, is_crosstalk: bool) -> Name:
    if is_crosstalk:
        return replace(name, role=UNCLEAR if name.role in (None, THROUGH) else name.role)
    return replace(name, role=None) if name.role == UNCLEAR else name


def _end(label: tuple[str, ...]) -> str:
    """P1 of P1TX2, or nothing if the label does not say Tx or Rx."""
    end, mark, _ = "".join(label).replace("tx", "rx").rpartition("rx")
    return end if mark else ""
