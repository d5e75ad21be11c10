"""A channel from its parts."""

from comtl.building.cascade.analysis import Cascade, cascade, is_line
from comtl.building.cascade.tables import blocks, curves, part_rows, rows

__all__ = ["Cascade", "blocks", "cascade", "curves", "is_line", "part_rows", "rows"]
