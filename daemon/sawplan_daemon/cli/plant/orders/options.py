"""The options that name and describe an order line."""

from dataclasses import dataclass
from typing import Annotated, Literal

import typer

Name = Annotated[str, typer.Argument(metavar="ORDER/LINE")]
Material = Annotated[str | None, typer.Option(metavar="CODE")]
Size = Annotated[float | None, typer.Option(metavar="MM")]
Quantity = Annotated[int | None, typer.Option(metavar="N")]
Due = Annotated[
    str | None, typer.Option(metavar="TIME", help="Like 2027-01-05 or 2027-01-05T14:00, at the plant.")
]
NewDue = Annotated[str | None, typer.Option(metavar="TIME", help="A time, or `none` to clear it.")]
Priority = Annotated[int | None, typer.Option(metavar="1-10")]
Grain = Annotated[Literal["none", "length", "width"] | None, typer.Option()]
_LongEdge = Annotated[str | None, typer.Option(metavar="CODE", help="The banding of a long edge.")]
_ShortEdge = Annotated[str | None, typer.Option(metavar="CODE", help="The banding of a short edge.")]


@dataclass(frozen=True)
class PartOptions:
    """What is to be cut. Its fields are named as the API's are, and so are those of `Details`."""

    material: Material = None
    length: Size = None
    width: Size = None
    quantity: Quantity = None


@dataclass(frozen=True)
class Details:
    priority: Priority = None
    grain: Grain = None
    customer: Annotated[str | None, typer.Option(metavar="NAME")] = None
    part: Annotated[str | None, typer.Option(metavar="NAME", help="What the part is called.")] = None
    note: Annotated[str | None, typer.Option(metavar="TEXT")] = None
    edge_1: _LongEdge = None
    edge_2: _LongEdge = None
    edge_3: _ShortEdge = None
    edge_4: _ShortEdge = None
