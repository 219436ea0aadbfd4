"""The address at which the manual offers `run_charts`."""

from escgoal.reports.topics.runs import run_charts

__all__ = ["run_charts"]
