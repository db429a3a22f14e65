"""Order files, as people really save them. One reader serves `solve`, `orders import` and the upload."""

from sawplan.formats.orders.limits import MAX_BYTES
from sawplan.formats.orders.order_file import FileRow, OrderFile, OrderFileError, RowFault
from sawplan.formats.orders.reader import load_orders, read_orders

__all__ = ["MAX_BYTES", "FileRow", "OrderFile", "OrderFileError", "RowFault", "load_orders", "read_orders"]
