"""The `[offcuts]` table. Without it no offcut is kept."""

from pydantic import Field

from sawplan.cutting import OffcutRules, millimetres, tenths
from sawplan.settings.table import Millimetres, Table


class OffcutSettings(Table):
    min_length: Millimetres = millimetres(OffcutRules.min_length)
    min_width: Millimetres = millimetres(OffcutRules.min_width)
    value_percent: float = Field(default=OffcutRules.value_percent, ge=0, le=100, strict=True)

    def rules(self) -> OffcutRules:
        return OffcutRules(tenths(self.min_length), tenths(self.min_width), self.value_percent)
