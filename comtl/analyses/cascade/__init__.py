"""A channel from its parts."""

from comtl.analyses.cascade.analysis import Cascade, cascade, is_line
from comtl.analyses.cascade.tables import blocks, curves, part_rows, rows

__all__ = ["Cascade", "blocks", "cascade", "curves", "is_line", "part_rows", "rows"]
