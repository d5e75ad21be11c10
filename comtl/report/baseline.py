"""An earlier run's JSON, from any release, and how its settings differ from this run's."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from comtl.display.tables import Column, Row
from comtl.errors import InputError, naming_file
from comtl.files.content import hold
from comtl.files.decode import foreign_kind, narrow, to_text
from comtl.phrases import Phrase
from comtl.phy.keywords import SKEWS
from comtl.phy.limits import SCALAR_LIMITS
from comtl.phy.matlab import Rows, parse_rows
from comtl.phy.unsupported import WITH_DFE
from comtl.report.figures import is_figure
from comtl.report.json_output import SCHEMA

_REMEDY = Phrase("Give the JSON of an earlier lot, from {--save} or --format json")
# These say where settings came from or which files were read, and change no figure.
_DESCRIPTIVE = {
    *("config", "warnings", "exclude", "ports", "aggressor_ports", "modes", "figures", "at_ghz"),
    *("phy_origin", "phy_assumed", "host", "model", "model_origin", "method", "file", "unit"),
    *("spec", "judged", "unjudged", "incomplete", "baseline", "span_ns"),
}
# Where a run does not list one of these, it was not used.
_OPTIONAL = ("fixtures", "skews_ps", "accept", "il_at_ghz")


@dataclass(frozen=True)
class Baseline:
    """The results of an earlier lot, or of a golden unit."""

    file: str
    version: str
    settings: Row
    rows: list[Row]
    sha256: str

    def differences(self, settings: Row, *, limits: bool = True) -> list[str]:
        """Each setting that differs from `settings`, as in "fb_gbd is 53.125, and was 25.78125".

        With `limits` false it leaves out the limits, which change verdicts and move no figure.
        """
        listed = json.loads(json.dumps(settings))  # as a file would hold them
        now = dict(_flattened(_shaped_like(listed, self.settings)))
        then = dict(_flattened(_shaped_like(self.settings, listed)))
        optional = list(_OPTIONAL)
        if "keywords" in listed and "keywords" in self.settings:
            optional.append("keywords")
        found: dict[str, None] = {}
        for path in now | then:
            if not limits and _only_judges(path[-1], now.get(path), then.get(path)):
                continue
            is_known = (path in now and path in then) or path[0] in optional
            if is_known and not _agree(now.get(path), then.get(path)):
                found[_difference(path[-1], now.get(path), then.get(path))] = None
        return list(found)

    def other_aggressors(self, rows: Sequence[Row]) -> list[str]:
        """Each kind of crosstalk of which the fullest lane of `rows` has more or fewer paths."""
        found = []
        for kind in ("fext", "next"):
            now, then = (_most(own, f"{kind}_count") for own in (rows, self.rows))
            if now is not None and then is not None and now != then:
                found.append(f"the number of {kind.upper()} aggressors is {now}, and was {then}")
        return found


def _most(rows: Sequence[Row], key: str) -> int | None:
    return max((row[key] for row in rows if isinstance(row.get(key), int)), default=None)


def _only_judges(key: str, now: object, then: object) -> bool:
    """Whether a setting, such as max_il_db, can change verdicts and cannot shift a figure.

    A mask and il_at_ghz have a figure of their own, which has a shift only if both runs have it.
    """
    if key in ("masks", "il_at_ghz"):
        return _is_unset(now) or _is_unset(then)
    return key == "advisory" or key.rpartition("_")[0] in SCALAR_LIMITS


def read_baseline(path: str | os.PathLike[str], columns: Sequence[Column]) -> Baseline:
    """Read the results in a JSON file. They must have a figure of `columns`, one at least."""
    from hashlib import sha256

    figures = [column.key for column in columns if is_figure(column)]
    with naming_file(name := os.fspath(path)):
        data = hold(name).data
        document = _document(narrow(data))
        rows = document["results"]
        if any(row.get("sweep_keyword") for row in rows):
            raise InputError(Phrase("it holds a sweep, and no lot. {}", _REMEDY))
        has_figures = any(row.get(key) is not None for row in rows for key in figures)
        if rows and all(row["status"] == "error" for row in rows) and not has_figures:
            raise InputError("every lane in it is an error. Give a run that gave figures")
        if not has_figures:
            raise InputError(
                "it has none of this run's figures. Give the results of the same command"
            )
    version = str(document["version"])
    return Baseline(name, version, document["settings"], rows, sha256(data).hexdigest())


def _document(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(to_text(data))
    except (ValueError, RecursionError):
        kind = (foreign_kind(data) or "not JSON") if data.strip() else "empty"
        what = "damaged or cut short" if kind == "JSON" else kind
        raise InputError(Phrase("it is {}. {}", what, _REMEDY)) from None
    is_ours = isinstance(document, dict) and {"schema", "version"} <= document.keys()
    if is_ours and document["schema"] != SCHEMA:
        raise InputError("it has a schema that this version of comtl does not know. Upgrade comtl")
    if not (is_ours and isinstance(document.get("settings"), dict) and _has_lanes(document)):
        raise InputError(Phrase("it holds no lanes that comtl has judged. {}", _REMEDY))
    return dict(document)


def _has_lanes(document: Mapping[str, object]) -> bool:
    rows = document.get("results")
    return isinstance(rows, list) and all(isinstance(row, dict) and "status" in row for row in rows)


def _shaped_like(own: Row, other: Row) -> Row:
    """Put one command's settings under their figure's name, if `other` comes from `check`."""
    if "figures" in own or not isinstance(other.get("figures"), list):
        return own
    parts = [name for name in map(str, other["figures"]) if isinstance(other.get(name), dict)]
    closest = max(parts, key=lambda name: len(other[name].keys() & own.keys()), default="")
    return own | {closest: own}


def _flattened(
    settings: Row, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], object]]:
    """Yield each value that can change a result, with the keys that lead to it."""
    for key, value in settings.items():
        if isinstance(value, dict) and key != "spec":
            yield from _flattened(value, (*path, key))
        elif key not in _DESCRIPTIVE and not _is_as_if_absent(key, value):
            yield (*path, key), value


def _is_as_if_absent(keyword: str, value: object) -> bool:
    """Whether a keyword has the one value at which it does nothing, as a skew of 0 has."""
    return (WITH_DFE.get(keyword) or SKEWS.get(keyword)) == (value,)


def _agree(now: object, then: object) -> bool:
    """Whether two values mean the same. A fixture is known by its content, and not its name."""
    if isinstance(now, dict) and isinstance(then, dict):
        shared = (now.keys() & then.keys()) - _DESCRIPTIVE
        return all(_agree(now[key], then[key]) for key in shared)
    if isinstance(now, list) and isinstance(then, list):
        return len(now) == len(then) and all(map(_agree, now, then))
    if isinstance(now, float) and isinstance(then, float):
        return math.isclose(now, then, rel_tol=1e-9)
    if now == then or (_is_unset(now) and _is_unset(then)):
        return True
    return _numbers(now) is not None and _numbers(now) == _numbers(then)


def _numbers(value: object) -> Rows | None:
    """A cell's numbers. A pair such as [55 55], for TX and RX, is the same as 55 for both."""
    rows = parse_rows(value)
    is_even_pair = rows and len(rows) == 1 and len(rows[0]) == 2 and rows[0][0] == rows[0][1]
    return (rows[0][:1],) if rows and is_even_pair else rows


def _is_unset(value: object) -> bool:
    return value is None or value is False or value == []


def _difference(name: str, now: object, then: object) -> str:
    if name == "fixtures":
        return f"the fixtures are {_fixtures(now)}, and were {_fixtures(then)}"
    if any(isinstance(one, list) and one and isinstance(one[0], dict) for one in (now, then)):
        return f"the {name} differ"
    return f"{name} is {_shown(now)}, and was {_shown(then)}"


def _fixtures(listed: object) -> str:
    """Each fixture's name with the start of its hash, since two may have the same name."""
    each = [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []
    named = (f"{one.get('file')} (SHA-256 {one.get('sha256')!s:.12})" for one in each)
    return " and ".join(named) or "none"


def _shown(value: object) -> str:
    if _is_unset(value):
        return "not set"
    if isinstance(value, list):
        return " ".join(map(_shown, value))
    return "on" if value is True else f"{value:.7g}" if isinstance(value, float) else str(value)
