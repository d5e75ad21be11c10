"""Which throughs an aggressor's name fits."""

from collections.abc import Sequence

from comtl.delivery.names import Name, Words, shape


def is_within(few: Words, many: Words) -> bool:
    """Whether `many` has all of `few`, in their order."""
    rest = iter(many)
    return all(word in rest for word in few)


def _is_rival(one: str, other: str) -> bool:
    """Two labels of one series, such as lane1 and lane2."""
    return one != other and shape(one) == shape(other)


def names_other_receiver(aggressor: Name, through: Name) -> bool:
    """Whether the aggressor's name states its receiver, and the through is evidently not that."""
    own = through.receiver or through.key
    absent = (label for label in aggressor.receiver if label not in through.key)
    return any(
        _is_rival(label, word) or word in aggressor.sender for label in absent for word in own
    )


def is_anothers(aggressor: Name, through: Name) -> bool:
    """Whether its name has another lane's label in the place of this through's."""
    absent = [word for word in through.key if word not in aggressor.key]
    has_rival = any(_is_rival(word, other) for word in absent for other in aggressor.key)
    return has_rival or names_other_receiver(aggressor, through) or _may_send(aggressor, through)


def matching(aggressor: Name, throughs: Sequence[Name]) -> list[Name]:
    """Those whose whole key the aggressor has, or else those that have the whole of its key."""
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
    for is_closer in (_same_lead, _same_sender, _same_date, _same_number):
        found = [through for through in found if is_closer(aggressor, through)] or found
    return [through for through in found if len(found) > 1 or not _may_send(aggressor, through)]


def _same_lead(aggressor: Name, through: Name) -> bool:
    return aggressor.lead == through.lead


def _same_sender(aggressor: Name, through: Name) -> bool:
    """This parts names such as 10mm_to_20mm and 15mm_to_20mm, in which `to` joins no two ends."""
    return aggressor.sender == through.sender


def _same_date(aggressor: Name, through: Name) -> bool:
    """Between keys that are equal, a long number is a serial number."""
    return bool(through.dates) and aggressor.dates == through.dates and aggressor.key == through.key


def _same_number(aggressor: Name, through: Name) -> bool:
    """As in thru2 and fext2_1. fext2 alone might merely count the aggressors."""
    last = aggressor.key[-1] if aggressor.key else ""
    return bool(through.numbers) and last.isdigit() and through.numbers == aggressor.numbers


def _may_send(aggressor: Name, through: Name) -> bool:
    """As lane2 does in lane2_lane1_next, where lane1 has no through."""
    if not through.key or aggressor.lead == through.lead or through.key[-1] not in aggressor.key:
        return False
    later = aggressor.key[aggressor.key.index(through.key[-1]) + 1 :]
    return bool(later) and _is_rival(through.key[-1], later[0])
