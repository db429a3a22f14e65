"""A text as a barcode, in SVG. ZXing-C++ encodes it."""

import re
from dataclasses import dataclass

import zxingcpp

_BAR_WIDTHS = (0.5, 0.375, 0.25)
"""In millimetres. Each is a whole number of dots on a common label printer, which has eight to the mm."""
_QUIET_BARS, _QUIET_SQUARES = 10, 4
"""The blank margin that each kind of code needs, in modules."""
_CODE_128 = re.compile(r"[ -~]{1,60}")


@dataclass(frozen=True)
class Barcode:
    path: str
    """The dark modules as an SVG path, in a box of `columns` by `rows` that includes the blank margin."""
    columns: int
    rows: int
    millimetres: float | None
    """The width at which to print bars. A square code may have any size."""


def barcode(text: str, room: float) -> Barcode:
    """Code 128, which every scanner reads, if it holds the text within `room` millimetres. Otherwise QR."""
    if _CODE_128.fullmatch(text):
        bars = _modules(text, zxingcpp.BarcodeFormat.Code128)[0]
        columns = len(bars) + 2 * _QUIET_BARS
        if width := next((columns * bar for bar in _BAR_WIDTHS if columns * bar <= room), None):
            return Barcode(_path([bars], _QUIET_BARS, 0), columns, 1, width)
    rows = _modules(text, zxingcpp.BarcodeFormat.QRCode)
    side = len(rows) + 2 * _QUIET_SQUARES
    return Barcode(_path(rows, _QUIET_SQUARES, _QUIET_SQUARES), side, side, None)


def _modules(text: str, kind: zxingcpp.BarcodeFormat) -> list[bytes]:
    """Rows of bytes, in which 0 is dark."""
    code = zxingcpp.create_barcode(text.encode(errors="replace").decode(), kind)
    image = memoryview(code.to_image(add_quiet_zones=False))  # type: ignore[arg-type]
    pixels = image.tobytes()
    width = len(pixels) // len(image)
    return [pixels[start : start + width] for start in range(0, len(pixels), width)]


def _path(rows: list[bytes], left: int, top: int) -> str:
    return "".join(
        f"M{left + dark.start()} {y}h{len(dark[0])}v1h-{len(dark[0])}z"
        for y, row in enumerate(rows, top)
        for dark in re.finditer(b"\0+", row)
    )
