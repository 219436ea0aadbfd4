"""Spawner-recruit curves, one a module."""

from models.registry import Registry
from models.spec.curves.base import Curve

CURVES = Registry[Curve]("curve", __name__)
USUAL_CURVES = tuple(name for name, curve in CURVES.items() if curve.is_usual)

__all__ = ["CURVES", "USUAL_CURVES", "Curve"]
