"""Answers to the exercises, a module for each lesson: right ones, and wrong ones."""

import importlib
import pkgutil

from answers.record import RIGHT, UNEXPLAINED, WRONG

__all__ = ["RIGHT", "UNEXPLAINED", "WRONG"]

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")
