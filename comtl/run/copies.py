"""One measurement under several names."""

from collections.abc import Iterable

from comtl.notices import Notice, doubt


def copied(lanes: Iterable[tuple[str, str | None]]) -> dict[tuple[str, str | None], Notice]:
    """For each (file, fingerprint) whose data another file has too, a doubt."""
    files: dict[str, dict[str, None]] = {}
    for file, fingerprint in lanes:
        if fingerprint:
            files.setdefault(fingerprint, {})[file] = None
    doubts: dict[tuple[str, str | None], Notice] = {}
    for fingerprint, same in files.items():
        first, second, *_ = *same, "", ""
        for file in same if second else ():
            more = f" and {len(same) - 2} more" * (len(same) > 2)
            doubts[file, fingerprint] = doubt(
                "copies",
                f"its data is identical to that of {second if file == first else first}{more}, so "
                "one of them was not measured",
                "Ask for each lane's own file",
            )
    return doubts
