"""How large an order file may be. Each limit is checked before the work that it guards."""

import re

from sawplan.wording import figure, phrase

MAX_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ROWS = 50_000
MAX_COLUMNS = 16_384
"""As many as Excel has."""
MAX_HEADINGS = 1_000
MAX_TABLES = 200
MAX_CELLS = 5_000_000
"""In the rectangle that holds a sheet's values, all of which is built in memory."""
MAX_JSON_VALUES = 30 * MAX_ROWS

TOO_MANY_ROWS = phrase("it has more than %(most)s rows; split it into smaller files.", most=figure(MAX_ROWS))

# Up to the next comma or opening bracket that is outside a string.
_TO_NEXT_VALUE = r'(?s:(?:[^",\[{]++|"(?:[^"\\]++|\\.)*+")*+[,\[{])'


def has_more_values(text: str, most: int) -> bool:
    """Of a JSON text, told before any value is built: parsed, three bytes can become seventy."""
    return sum(map(text.count, ",[{")) > most and bool(re.match(f"{_TO_NEXT_VALUE}{{{most + 1}}}+", text))
