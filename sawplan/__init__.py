"""Production scheduling for panel mills. docs/library.md shows these names in use."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sawplan import kernel_cache

if TYPE_CHECKING:
    from sawplan.cutting import Line, Material, Plan, Run, Saw, millimetres, tenths
    from sawplan.errors import SawplanError
    from sawplan.formats.orders import OrderFile, load_orders, read_orders
    from sawplan.formats.plan_json import plan_to_json
    from sawplan.settings import Settings, load_settings
    from sawplan.solving import solve, solve_alternatives

__all__ = [
    "Line",
    "Material",
    "OrderFile",
    "Plan",
    "Run",
    "Saw",
    "SawplanError",
    "Settings",
    "load_orders",
    "load_settings",
    "millimetres",
    "plan_to_json",
    "read_orders",
    "solve",
    "solve_alternatives",
    "tenths",
]

kernel_cache.provide(Path(__file__).parent)

_HOMES = ("errors", "cutting", "settings", "formats.plan_json", "formats.orders", "solving")

if not TYPE_CHECKING:

    def __getattr__(name):
        # Every submodule passes through this file, and `sawplan --help` should not wait for Numba.
        if name not in __all__:
            raise AttributeError(f"module 'sawplan' has no attribute {name!r}")
        homes = (import_module(f"sawplan.{home}") for home in _HOMES)
        return next(getattr(home, name) for home in homes if hasattr(home, name))
