"""Reading a cabinet shop's lists, and saying in a few words what came of it."""

import pytest

from sawplan import Settings, millimetres, read_orders
from sawplan.formats.orders import OrderFileError
from tests.support.paths import ROOT

SAMPLES = ROOT / "tests" / "unit" / "formats" / "orders" / "samples"
PLANT = (SAMPLES / "plant.toml").read_text()
SHOP = Settings.from_toml(PLANT)
CARCASS = ["2 MDF 18 720x560", "4 MDF 18 564x300"]


def read(content, settings=SHOP, **options):
    """In text, ` / ` ends a row."""
    data = content.replace(" / ", "\n").encode() if isinstance(content, str) else content
    return read_orders(data, "list.csv", settings, **options)


def describe(line):
    """A grained part has first the side that lies along the board."""
    sides = {"length": (line.length, line.width), "width": (line.width, line.length)}
    size = "x".join(f"{millimetres(s):g}" for s in sides.get(line.grain) or sorted(sides["length"])[::-1])
    return (
        f"{line.quantity} {line.material} {size}"
        + " grained" * (line.grain != "none")
        + " dated" * bool(line.due)
    )


def parts(content, **options):
    orders = read(content, **options)
    assert not orders.faults
    return [describe(line) for line in orders.lines]


def refusal(content, **options):
    with pytest.raises(OrderFileError) as caught:
        read(content, **options)
    return caught.value
