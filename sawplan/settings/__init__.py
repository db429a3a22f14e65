"""A plant's settings, in millimetres as people write them. docs/settings.md lists every key."""

from sawplan.settings.daemon import DaemonSettings
from sawplan.settings.files import (
    Column,
    DateOrder,
    DecimalMark,
    HiddenRows,
    ImportSettings,
    PtxSettings,
    Unit,
)
from sawplan.settings.plant import Settings, SettingsError, load_settings
from sawplan.settings.servers import Servers

__all__ = [
    "Column",
    "DaemonSettings",
    "DateOrder",
    "DecimalMark",
    "HiddenRows",
    "ImportSettings",
    "PtxSettings",
    "Servers",
    "Settings",
    "SettingsError",
    "Unit",
    "load_settings",
]
