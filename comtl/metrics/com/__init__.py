"""Channel Operating Margin of a through channel and its aggressors."""

from comtl.metrics.com.analysis import Com, com
from comtl.metrics.com.result import ComCase, ComResult

__all__ = ["Com", "ComCase", "ComResult", "com"]
