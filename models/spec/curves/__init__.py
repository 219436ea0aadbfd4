"""Spawner-recruit curves, one a module."""

from models.registry import Registry
from models.spec.curves.base import Curve

CURVES = Registry[Curve]("curve", __name__)

__all__ = ["CURVES", "Curve"]
