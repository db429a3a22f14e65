"""How large an order file may be. Each limit is checked before the work that it guards."""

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
