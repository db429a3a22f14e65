"""A plant's settings, in millimetres as people write them. docs/settings.md lists every key."""

from sawplan.settings.files import Column, DateOrder, DecimalMark, HiddenRows, ImportSettings, Unit
from sawplan.settings.plant import Settings, SettingsError, load_settings
from sawplan.settings.servers import Servers

__all__ = [
    "Column",
    "DateOrder",
    "DecimalMark",
    "HiddenRows",
    "ImportSettings",
    "Servers",
    "Settings",
    "SettingsError",
    "Unit",
    "load_settings",
]
