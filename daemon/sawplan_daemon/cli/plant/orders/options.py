"""The options that name and describe an order line."""

from typing import Annotated, Literal

import typer

Name = Annotated[str, typer.Argument(metavar="ORDER/LINE")]
Material = Annotated[str | None, typer.Option(metavar="CODE")]
Size = Annotated[float | None, typer.Option(metavar="MM")]
Quantity = Annotated[int | None, typer.Option(metavar="N")]
Due = Annotated[
    str | None, typer.Option(metavar="TIME", help="Like 2027-01-05 or 2027-01-05T14:00, at the plant.")
]
Priority = Annotated[int | None, typer.Option(metavar="1-10")]
Grain = Annotated[Literal["none", "length", "width"] | None, typer.Option()]
Customer = Annotated[str | None, typer.Option(metavar="NAME")]
Part = Annotated[str | None, typer.Option(metavar="NAME", help="What the part is called.")]
Note = Annotated[str | None, typer.Option("--note", metavar="TEXT")]
LongEdge = Annotated[str | None, typer.Option(metavar="CODE", help="The banding of a long edge.")]
ShortEdge = Annotated[str | None, typer.Option(metavar="CODE", help="The banding of a short edge.")]
