"""The address at which the manual offers `run_tables`."""

from escgoal.reports.topics.runs import run_tables

__all__ = ["run_tables"]
