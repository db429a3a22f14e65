"""Order files, as people really save them. One reader serves `solve`, `orders import` and the upload."""

from sawplan.formats.orders.limits import MAX_BYTES
from sawplan.formats.orders.order_file import (
    Doubt,
    FileColumn,
    FileRow,
    MaterialTotal,
    OrderFile,
    OrderFileError,
    Problem,
    RowFault,
    Understanding,
)
from sawplan.formats.orders.reader import ReadOptions, load_orders, read_orders

__all__ = [
    "MAX_BYTES",
    "Doubt",
    "FileColumn",
    "FileRow",
    "MaterialTotal",
    "OrderFile",
    "OrderFileError",
    "Problem",
    "ReadOptions",
    "RowFault",
    "Understanding",
    "load_orders",
    "read_orders",
]
