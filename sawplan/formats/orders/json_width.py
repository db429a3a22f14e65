"""How many values a JSON text holds, told before any is built: parsed, three bytes can become seventy."""

import re

# Up to the next comma or opening bracket that is outside a string.
_TO_NEXT_VALUE = r'(?s:(?:[^",\[{]++|"(?:[^"\\]++|\\.)*+")*+[,\[{])'


def has_more_values(text: str, most: int) -> bool:
    return sum(map(text.count, ",[{")) > most and bool(re.match(f"{_TO_NEXT_VALUE}{{{most + 1}}}+", text))
