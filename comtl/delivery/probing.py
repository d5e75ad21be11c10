"""Tell through, FEXT and NEXT files apart by their data, when their names do not say."""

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
    """Reads files, as the run will, to find whether each is a through or crosstalk.

    A file that cannot be read is left as a through, so that the run reports its error.
    """

    ports: Lanes = None
    modes: Modes = None
    jobs: int = 1
    held: Mapping[str, Held] = field(default_factory=dict)  # the data of pipes, by their names

    def with_roles(self, names: Sequence[Name]) -> list[Name]:
        """Return `names` with uncertain roles settled from the data.

        A file that is alone in its folder is not read.
        """
        shared = {home for home, count in Counter(n.home for n in names).items() if count > 1}
        unsure = [n for n in names if (n.role is None or n.from_folder) and n.home in shared]
        answers = map_in_order(
            self.is_crosstalk, [n.file for n in unsure], _not_crosstalk, jobs=self.jobs
        )
        crosstalk = dict(zip(unsure, answers, strict=True))
        return [_with_probed_role(n, crosstalk[n]) if n in crosstalk else n for n in names]

    def crosstalk(self, files: Sequence[str]) -> set[str]:
        """Return those of `files` that can be read and have no through path."""
        if not files:
            return set()
        answers = map_in_order(self.is_crosstalk, files, _not_crosstalk, jobs=self.jobs)
        return {file for file, is_crosstalk in zip(files, answers, strict=True) if is_crosstalk}

    def _source(self, file: str) -> str | Held:
        return self.held.get(file, file)

    def is_crosstalk(self, file: str) -> bool:
        try:
            lanes = read_lanes(self._source(file), self.ports, self.modes, 50.0)
        except ComtlError as error:
            return isinstance(error, NoThroughPathError)
        return all(not isinstance(c, ComtlError) and weak_through(c.f_ghz, c.sdd) for c in lanes)

    def kind(self, aggressor: Name, through: Name) -> str:
        """Return "fext", "next" or UNCLEAR for an aggressor that is named by its two ends.

        The transmitting end decides if the names show it; otherwise the crosstalk's arrival time
        does.
        """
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


def _not_crosstalk(_file: str, _error: BaseException) -> bool:
    return False


def _with_probed_role(name: Name, is_crosstalk: bool) -> Name:
    if is_crosstalk:
        return replace(name, role=UNCLEAR if name.role in (None, THROUGH) else name.role)
    return replace(name, role=None) if name.role == UNCLEAR else name


def _end(label: tuple[str, ...]) -> str:
    """Return the end in a label, such as P1 in P1TX2; "" if the label has no Tx or Rx."""
    end, mark, _ = "".join(label).replace("tx", "rx").rpartition("rx")
    return end if mark else ""
