"""Every figure of a lane, and one verdict. Skew has no command of its own, and so is here."""

from comtl.analyses.check.checklist import Checklist, CheckResult, chosen

__all__ = ["CheckResult", "Checklist", "chosen"]
