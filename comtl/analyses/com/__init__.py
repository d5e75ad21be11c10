"""Channel Operating Margin of a through channel and its aggressors."""

from comtl.analyses.com.analysis import Com, com
from comtl.analyses.com.result import ComCase, ComResult

__all__ = ["Com", "ComCase", "ComResult", "com"]
