"""Order files that are text: separated values, and JSON."""

import codecs
import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from typing import Any

from sawplan.formats.orders import limits, vocabulary
from sawplan.formats.orders.cells import CellRow, Grid, Memo, cell_rows, tidy
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.wording import figure, phrase

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_JSON_START = re.compile(r'\s*(\[\s*(\{|\]\s*$|$)|\{\s*["}])')
_SPACE = re.compile(r"\s*")
_STRAY_BYTES = re.compile(r"[\udc80-\udcff]+")
_END = "\ue000"
# Excel can save every one of its 2**20 rows, nearly all of them empty.
_MAX_TEXT_LINES = 2**20 + 1
_LONG_LINE = 2**20
"""From this length, a line's separators are counted before its cells are built."""


def decode(data: bytes, legacy: str) -> tuple[str, bool]:
    """The text, and whether it took the legacy encoding, which no file can confirm."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data[:4096])
    try:
        return data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding:
            raise OrderFileError(
                phrase(
                    "it starts as %(encoding)s but is damaged at byte %(number)s.",
                    encoding=error.encoding,
                    number=error.start,
                )
            ) from None
    if b"\0" in data:
        raise OrderFileError(
            phrase("it is neither text nor a spreadsheet; save it as CSV, JSON, xlsx, xls or ods.")
        )
    try:
        return _mostly_utf8(data, legacy) or data.decode(legacy), True
    except UnicodeError:
        raise OrderFileError(
            phrase(
                "it is neither Unicode nor %(encoding)s; save it as UTF-8, or set `encoding` under [import].",
                encoding=legacy,
            )
        ) from None


def text_grids(text: str) -> list[Grid]:
    """Each way to split the text. Its headings will show which is right."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if _JSON_START.match(text):
        return [Grid(_json_records(text), is_laid_out=False)]
    if max(text.count("\n"), text.count("\r")) > _MAX_TEXT_LINES:
        raise OrderFileError(limits.TOO_MANY_ROWS)
    if declared := _SEP_LINE.match(text):
        return [Grid(_separated_records(text[declared.end() :], declared[1]))]
    return [Grid(_separated_records(text, separator)) for separator in _SEPARATORS]


def _mostly_utf8(data: bytes, legacy: str) -> str | None:
    """UTF-8 into which a few legacy bytes were pasted. Read all as legacy, its accents would be garbled."""
    sound = data.decode(errors="ignore")
    accents = len(sound) - len(sound.encode("ascii", errors="ignore"))
    if accents < len(data) - len(sound.encode()):
        return None
    text = data.decode(errors="surrogateescape")
    return _STRAY_BYTES.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode(legacy), text)


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _separated_records(text: str, separator: str) -> Iterator[CellRow]:
    return (_split_plainly if _is_tidy(text, separator) else _split_with_care)(text, separator)


def _split_plainly(text: str, separator: str) -> Iterator[CellRow]:
    for number, line in enumerate(_lines(text, separator), 1):
        cells: list[Any] = line.rstrip("\r\n").split(separator)
        if len(cells) > limits.MAX_COLUMNS:
            raise _too_wide(number)
        if any(cells):
            yield CellRow(number, cells)


def _split_with_care(text: str, separator: str) -> Iterator[CellRow]:
    # A quote that never closes swallows the rest of the file in silence; then it swallows `_END` too.
    lines = chain(_lines(text, separator), [_END])
    number, tidied = 1, Memo(tidy).__getitem__
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for fields in reader:
            if fields == [_END]:
                return
            if fields and fields[-1].endswith(_END):
                raise OrderFileError(
                    phrase('row %(row)s opens a quote (") that is never closed.', row=number)
                )
            if len(fields) > limits.MAX_COLUMNS:
                raise _too_wide(number)
            cells = list(map(tidied, fields))
            if any(cells):
                yield CellRow(number, cells)
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise OrderFileError(
            phrase(
                'row %(row)s cannot be split (%(error)s); look for a stray quote (").',
                row=number,
                error=error,
            )
        ) from None


def _lines(text: str, separator: str) -> Iterator[str]:
    """Not through StringIO, which would take four bytes a character for each way to split the text."""
    encoded = io.BytesIO(text.encode(errors="surrogatepass"))
    for number, line in enumerate(io.TextIOWrapper(encoded, "utf-8", "surrogatepass", newline=""), 1):
        if len(line) > _LONG_LINE and line.count(separator) > limits.MAX_COLUMNS:
            raise _too_wide(number)
        yield line


def _too_wide(row: int) -> OrderFileError:
    return OrderFileError(
        phrase("row %(row)s has more than %(most)s columns.", row=row, most=figure(limits.MAX_COLUMNS))
    )


def _is_tidy(text: str, separator: str) -> bool:
    """Whether no cell needs tidying, as is so in most files that a program wrote."""
    if separator not in text:
        return False
    spaced = text.replace(separator, " ").replace("\r\n", " ").replace("\n", " ")
    stray = ('"', "  ", f" {separator}", f"{separator} ", " \r", " \n", "\n ")
    is_plain = spaced.isprintable() and unicodedata.is_normalized("NFC", text)
    return is_plain and text == text.strip(" ") and not any(mark in text for mark in stray)


def _json_records(text: str) -> Iterator[CellRow]:
    if text.count("{") > limits.MAX_CELLS // 10 or limits.has_more_values(text, limits.MAX_JSON_VALUES):
        raise OrderFileError(limits.TOO_MANY_ROWS)
    objects: list[dict[str, Any]] = []
    try:
        for entry in chain.from_iterable(_flattened(document, {}) for document in _documents(text)):
            objects.append(entry)
            if len(objects) > limits.MAX_ROWS:
                raise OrderFileError(limits.TOO_MANY_ROWS)
    except (ValueError, RecursionError) as error:
        raise OrderFileError(phrase("it is not valid JSON: %(error)s.", error=error)) from None
    keys = list(dict.fromkeys(chain.from_iterable(objects)))
    if len(keys) > limits.MAX_COLUMNS or len(keys) * len(objects) > limits.MAX_CELLS:
        raise OrderFileError(
            phrase(
                "its objects have %(count)s different keys; give each line the same ones.",
                count=figure(len(keys)),
            )
        )
    if objects:
        yield CellRow(0, [tidy(key) for key in keys])
    yield from cell_rows([list(map(entry.get, keys)) for entry in objects])


def _documents(text: str) -> Iterator[Any]:
    """One, or in JSON Lines one after another."""
    decoder, at = json.JSONDecoder(parse_constant=str), 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        document, at = decoder.raw_decode(text, space.end())
        yield document


def _flattened(node: Any, inherited: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The lines in a list, or in an object such as an order, whose own keys they inherit."""
    if isinstance(node, list):
        for child in node:
            if isinstance(child, dict) and list not in map(type, child.values()):
                yield inherited | child if inherited else child
            else:
                yield from _flattened(child, inherited)
        return
    if not isinstance(node, dict):
        raise OrderFileError(
            phrase("its list holds %(value)s; each order line must be an object.", value=f"{node!r:.40}")
        )
    lists = [
        key for key, value in node.items() if value and isinstance(value, list) and isinstance(value[0], dict)
    ]
    own = inherited | {key: value for key, value in node.items() if key not in lists}
    lists = [key for key in lists if not vocabulary.says_stock(key)]
    # A line may hold a list of its own, such as its edge bands; its many numbers give it away.
    if len(lists) == 1 and sum(type(value) in (int, float) for value in node.values()) < 3:
        if len(own) > 100:
            raise OrderFileError(
                phrase("an object round its lines has more than 100 keys; send a list of lines.")
            )
        yield from _flattened(node[lists[0]], own)
    else:
        yield inherited | node
