"""Matching an aggressor to its through channel by their file names."""

from collections import Counter
from collections.abc import Sequence

from comtl.delivery.names import Name, Words, as_receiver, shape


def is_within(few: Words, many: Words) -> bool:
    """Return whether every word of `few` occurs in `many`, in the same order."""
    rest = iter(many)
    return all(word in rest for word in few)


def _same_series(one: str, other: str) -> bool:
    """Return whether two labels are different members of one series, such as lane1 and lane2."""
    return one != other and shape(one) == shape(other)


def names_other_receiver(aggressor: Name, through: Name) -> bool:
    """Return whether an aggressor's name states a receiver that is not this through's.

    pair2_to_pair9_fext does so for pair3_thru, and not for pair9_thru.
    """
    own = as_receiver(through.receiver) or through.key
    absent = (label for label in as_receiver(aggressor.receiver) if label not in through.key)
    return any(
        _same_series(label, word) or word in aggressor.sender for label in absent for word in own
    )


def names_other_lane(aggressor: Name, through: Name) -> bool:
    """Return whether an aggressor's name points to another lane, as lane2_fext for lane1_thru."""
    absent = [word for word in through.key if word not in aggressor.key]
    has_other_label = any(_same_series(word, other) for word in absent for other in aggressor.key)
    return (
        has_other_label
        or names_other_receiver(aggressor, through)
        or _may_be_source(aggressor, through)
    )


class Throughs:
    """A folder's throughs, indexed so that no aggressor is held against all of a large lot.

    A through fits only if one of the two keys holds every word of the other, and so also the
    other's rarest word, which is usually a serial number.
    """

    def __init__(self, throughs: Sequence[Name]) -> None:
        self._all = throughs
        self._uses = Counter(word for through in throughs for word in set(through.key))
        self._by_key: dict[Words, list[Name]] = {}
        self._by_date: dict[tuple[Words, ...], list[Name]] = {}
        self._by_word: dict[str, list[int]] = {}
        self._by_rarest_word: dict[str, list[int]] = {}
        for place, through in enumerate(throughs):
            self._by_key.setdefault(through.key, []).append(through)
            if through.dates:
                self._by_date.setdefault(_labels(through), []).append(through)
            for word in set(through.key):
                self._by_word.setdefault(word, []).append(place)
            if through.key:
                self._by_rarest_word.setdefault(self._rarest(through), []).append(place)

    def _rarest(self, name: Name) -> str:
        return min(name.key, key=lambda word: self._uses[word])

    def candidates(self, aggressor: Name) -> Sequence[Name]:
        """Return the throughs that `matching` need look at for this aggressor."""
        if exact := self._by_date.get(_labels(aggressor)) or self._by_key.get(aggressor.key):
            return exact
        if not aggressor.key or () in self._by_key:  # a name of no words may fit any
            return self._all
        shorter = (p for word in aggressor.key for p in self._by_rarest_word.get(word, ()))
        longer = self._by_word.get(self._rarest(aggressor), ())
        return [self._all[place] for place in sorted({*shorter, *longer})]


def _labels(name: Name) -> tuple[Words, ...]:
    return name.key, name.lead, name.receiver, name.sender, name.dates


def matching(aggressor: Name, throughs: Sequence[Name]) -> list[Name]:
    """Return the throughs that an aggressor's name fits best; more than one is ambiguous.

    cable_lane1_fext2 fits cable_lane1_thru rather than cable_thru: the longest key that the
    aggressor's contains wins. Failing that, cable_fext fits any through whose key contains its own.
    """
    possible = [t for t in throughs if not names_other_receiver(aggressor, t)]
    # A through that is named by its role alone fits any name, so it must be the only candidate.
    takes_any = not aggressor.key or all(not t.key or t.is_calibration for t in possible)
    found = [t for t in possible if is_within(t.key, aggressor.key) and (t.key or takes_any)]
    if found:
        longest = max(len(through.key) for through in found)
        found = [through for through in found if len(through.key) == longest]
    else:
        found = [t for t in possible if is_within(aggressor.key, t.key) and not t.is_calibration]
        found = [through for through in found if through.role] or found
    for is_closer in (_same_lead, _same_receiver, _same_sender, _same_date, _same_number):
        found = [through for through in found if is_closer(aggressor, through)] or found
    return [
        through for through in found if len(found) > 1 or not _may_be_source(aggressor, through)
    ]


def _same_lead(aggressor: Name, through: Name) -> bool:
    """Return whether two names have the same words before their role."""
    return aggressor.lead == through.lead


def _same_receiver(aggressor: Name, through: Name) -> bool:
    """Return whether two names write their receiver alike, which tells to_Tx1 from to_Rx1."""
    return bool(aggressor.receiver) and aggressor.receiver == through.receiver


def _same_sender(aggressor: Name, through: Name) -> bool:
    """Return whether two names have the same transmitter label.

    This separates 10mm_to_20mm from 15mm_to_20mm, in which "to" does not join a lane's ends.
    """
    return aggressor.sender == through.sender


def _same_date(aggressor: Name, through: Name) -> bool:
    """Return whether two names have the same key and the same date or serial number."""
    return bool(through.dates) and aggressor.dates == through.dates and aggressor.key == through.key


def _same_number(aggressor: Name, through: Name) -> bool:
    """Return whether two roles share a lane number, as thru2 and fext2_1 do.

    fext2 alone does not count, since its 2 might only number the aggressors.
    """
    last = aggressor.key[-1] if aggressor.key else ""
    return bool(through.numbers) and last.isdigit() and through.numbers == aggressor.numbers


def _may_be_source(aggressor: Name, through: Name) -> bool:
    """Return whether the through's lane seems to be the aggressor's source, and not its victim.

    An example is lane2_thru with lane2_lane1_next, where lane1 has no through file.
    """
    if not through.key or aggressor.lead == through.lead or through.key[-1] not in aggressor.key:
        return False
    later = aggressor.key[aggressor.key.index(through.key[-1]) + 1 :]
    return bool(later) and _same_series(through.key[-1], later[0])
