"""Runs Tremula, and opens its results."""

from ._program import InputError, Stopped, TremulaError, check, run
from ._result import Result, load

__all__ = ["InputError", "Result", "Stopped", "TremulaError", "check", "load", "run"]
