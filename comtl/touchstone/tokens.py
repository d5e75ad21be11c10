"""The words on a line of a Touchstone file, after what editors and spreadsheets do to them."""

import re

from comtl.files.decode import to_text

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[ed][-+]?[0-9]+)?"

_NUMBER = re.compile(rf"{NUMBER}|[-+]?(?:nan|inf|infinity)", re.I | re.A)
_TYPOGRAPHY = str.maketrans(
    {
        '"': " ",
        ";": " ",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{ZERO WIDTH SPACE}": None,
        "\N{ZERO WIDTH NO-BREAK SPACE}": None,
    }
)


def split_line(raw: bytes) -> tuple[str, str | None]:
    """A line's content, without quotes and typographic signs, and its comment or None."""
    content, mark, comment = raw.partition(b"!")
    text = to_text(content).translate(_TYPOGRAPHY).strip().rstrip(", \t")
    return text, to_text(comment).strip().rstrip('",; \t') if mark else None


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def to_float(word: str) -> float:
    """The value of a numeric word, which may have a decimal comma or a Fortran exponent."""
    return float(word.lower().replace(",", ".").replace("d", "e"))


def words(text: str) -> list[str]:
    """The words of one line, where a comma is a separator unless it can be a decimal mark."""
    separates = "." in text or re.search(r"(?<![0-9]),|,(?![0-9])|,[0-9]+,", text)
    return (text.replace(",", " ") if separates else text).split()
