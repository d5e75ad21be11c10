"""Numbers and matrices as MATLAB spells them. Text is parsed, never evaluated."""

import math
import re

Rows = tuple[tuple[float, ...], ...]

_MAX_ENTRIES = 100_000
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][-+]?[0-9]{1,3})?"
_RUN = r"(?P<fill>ones|zeros)\s*\(\s*1\s*,\s*(?P<count>[0-9]{1,5})\s*\)"
_TERM = re.compile(
    rf"""(?:(?:(?P<before>{_NUMBER})\s*\.?\*\s*|(?P<minus>-))?{_RUN}(?:\s*\.?\*\s*(?P<after>{_NUMBER}))?
      | (?P<range>{_NUMBER}(?:\s*:\s*{_NUMBER}){{0,2}})
    )(?:\s*,\s*|\s+|$)""",
    re.X | re.I,
)

# MATLAB takes a sign with a space on both sides for arithmetic, also within brackets.
_SUM = re.compile(rf"(?<![^\s,]){_NUMBER}(?:\s+[-+]\s+{_NUMBER})+(?=\s*(?:,|$)|\s+[^\s:*])", re.I)


def has_sum(value: object) -> bool:
    """Whether the value holds a sum such as `1 - 2`, which MATLAB reads as one number, not two."""
    return any(_SUM.search(line.strip()) for line in re.split(r"[][;\n]", str(value)))


def with_decimal_commas(value: object) -> Rows | None:
    """The value with its commas taken as decimal marks, if that is a sound and different reading.

    `[46,25]` gives 46.25. `[1,3,2,4]`, `[0.5,0.5]` and `[46, 25]` can only be lists.
    """
    pointed, commas = re.subn(r"(?<=[0-9]),(?=[0-9])", ".", str(value))
    rows = parse_rows(pointed) if commas else None
    return rows if rows and any(map(any, rows)) else None


def _summed(terms: re.Match[str]) -> str:
    first, *rest = terms[0].split()
    signed = zip(rest[::2], map(_float, rest[1::2]), strict=True)
    return repr(round(_float(first) + sum(-x if sign == "-" else x for sign, x in signed), 15))


def parse_rows(value: object) -> Rows | None:
    """The rows of `[1 2; 3 4]`, `[0:0.02:0.1]`, `0.2*ones(1,5)` or a number; else None."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return ((float(value),),) if math.isfinite(value) else None
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if text.startswith("[") and text.endswith("]"):
        lines = re.split(r"[;\n]", text[1:-1])
    elif re.search(r"[0-9],[0-9]", re.sub(_RUN, "", text)):
        return None  # a decimal comma, perhaps
    else:
        lines = [text]
    try:
        rows = tuple(_row(_SUM.sub(_summed, line.strip())) for line in lines if line.strip())
    except (ValueError, OverflowError):
        return None
    finite = all(math.isfinite(number) for row in rows for number in row)
    return rows if finite and len(set(map(len, rows))) <= 1 else None


def _row(text: str) -> tuple[float, ...]:
    numbers: list[float] = []
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if not term or len(numbers) > _MAX_ENTRIES:
            raise ValueError(text)
        if term["range"]:
            numbers += _range(*map(_float, term["range"].split(":")))
        else:
            factors = [_float(term[name] or "1") for name in ("before", "after")]
            level = math.prod(factors) * (1 if term["fill"].lower() == "ones" else 0)
            numbers += [-level if term["minus"] else level] * int(term["count"])
        position = term.end()
    return tuple(numbers)


def _float(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _range(*parts: float) -> list[float]:
    if len(parts) == 1:
        return [parts[0]]
    first, step, last = parts[0], parts[1] if len(parts) == 3 else 1.0, parts[-1]
    count = math.floor((last - first) / step + 1e-9) + 1 if step else 0
    if count > _MAX_ENTRIES:
        raise ValueError("too long")
    digits = 12 - math.floor(math.log10(max(map(abs, parts)) or 1))  # what is left is binary noise
    return [round(first + k * step, digits) + 0.0 for k in range(count)]


def as_cell_value(value: object) -> float | str:
    """A Python number, string or nested list as a cell's value: a float, or MATLAB text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if hasattr(value, "tolist"):
        return as_cell_value(value.tolist())
    if not isinstance(value, list | tuple | range):
        return "" if value is None else str(value).strip()
    nested = any(isinstance(item, list | tuple) for item in value)
    words = (str(as_cell_value(item)).strip("[]") for item in value)
    return f"[{('; ' if nested else ' ').join(words)}]"
