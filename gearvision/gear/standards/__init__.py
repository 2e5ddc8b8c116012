"""The standards that give tolerances. Each is one file here with a `STANDARD` in it, and is found by that alone."""

import importlib
import pkgutil

from gearvision.gear.standards import iso_1328_1_2013, iso_1328_2_1997
from gearvision.gear.standards.standard import Standard

DEFAULT_STANDARD = iso_1328_1_2013.STANDARD
RADIAL_STANDARD = iso_1328_2_1997.STANDARD


def _all_standards() -> dict[str, Standard]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    standards = [DEFAULT_STANDARD, *(module.STANDARD for module in modules if hasattr(module, "STANDARD"))]
    return {standard.name: standard for standard in standards}


STANDARDS = _all_standards()
"""By name, with the default first."""
