"""Error processes, one a module: how the residuals ω of ln(R/S) hang together in time."""

from models.registry import Registry
from models.spec.errors.base import ErrorProcess

ERROR_PROCESSES = Registry[ErrorProcess]("error process", __name__)
ERROR_PARAMETERS = {p.parameter: p for process in ERROR_PROCESSES.values() for p in process.terms}

__all__ = ["ERROR_PARAMETERS", "ERROR_PROCESSES", "ErrorProcess"]
