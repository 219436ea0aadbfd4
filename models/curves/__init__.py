"""Spawner-recruit curves. A new curve is one file and one entry here."""

from models.curves.base import Curve
from models.curves.beverton_holt import BevertonHolt
from models.curves.ricker import Ricker

CURVES: dict[str, Curve] = {curve.name: curve for curve in (Ricker(), BevertonHolt())}

__all__ = ["CURVES", "Curve"]
