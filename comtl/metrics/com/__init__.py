"""Channel Operating Margin of a through channel and its aggressors."""

from comtl.metrics.com.analysis import Com
from comtl.metrics.com.result import ComCase, ComResult, PulseResponse

__all__ = ["Com", "ComCase", "ComResult", "PulseResponse"]
