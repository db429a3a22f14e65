"""A `[saws.NAME]` table. The defaults are the mill's Holzma."""

from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from sawplan.cutting import Saw, Tenths, Unloading, millimetres, tenths
from sawplan.settings.shifts import ShiftSettings
from sawplan.settings.table import Millimetres, Size, Table

Pair = tuple[Millimetres, Millimetres]
Seconds = Annotated[float, Field(ge=0, le=86_400, strict=True)]


def _in_order(limits: Pair) -> Pair:
    if limits[0] > limits[1]:
        raise ValueError(f"the least comes first, so write [{limits[1]:g}, {limits[0]:g}].")
    return limits


def _in_millimetres(pair: tuple[Tenths, Tenths]) -> Pair:
    return millimetres(pair[0]), millimetres(pair[1])


def _in_tenths(pair: Pair) -> tuple[Tenths, Tenths]:
    return tenths(pair[0]), tenths(pair[1])


Limits = Annotated[Pair, AfterValidator(_in_order)]


class SawSettings(Table):
    kerf: Millimetres = millimetres(Saw.kerf)
    length_trims: Pair = _in_millimetres(Saw.length_trims)
    width_trims: Pair = _in_millimetres(Saw.width_trims)
    retrim: Millimetres = millimetres(Saw.retrim)
    max_head_cuts: int = Field(default=Saw.max_head_cuts, ge=0, le=50, strict=True)
    max_head_width: Millimetres = millimetres(Saw.max_head_width)
    min_main_length: Millimetres = millimetres(Saw.min_main_length)
    strip_width: Limits = _in_millimetres(Saw.strip_width)
    board_length: Limits = _in_millimetres(Saw.board_length)
    board_width: Limits = _in_millimetres(Saw.board_width)
    recuts: StrictBool = Saw.recuts
    recut_parts: int = Field(default=Saw.recut_parts, ge=1, le=999, strict=True)
    turned_patterns: StrictBool = Saw.turned_patterns
    unloading: Unloading = Saw.unloading
    stations: int = Field(default=Saw.stations, ge=0, le=100, strict=True)
    book_height: Size = millimetres(Saw.book_height)
    book_seconds: float = Field(default=Saw.book_seconds, gt=0, le=86_400, strict=True)
    head_seconds: Seconds = Saw.head_seconds
    strip_seconds: Seconds = Saw.strip_seconds
    recut_seconds: Seconds = Saw.recut_seconds
    turn_seconds: Seconds = Saw.turn_seconds
    shifts: tuple[ShiftSettings, ...] | None = None
    """In place of the plant's."""
    holidays: tuple[date, ...] | None = None
    """In place of the plant's."""

    @model_validator(mode="after")
    def _check_unloading(self) -> Self:
        if not self.stations and self.unloading != "manual":
            raise ValueError('with stations = 0 the parts are taken off by hand; set unloading = "manual".')
        return self

    def saw(self, name: str) -> Saw:
        return Saw(
            name=name,
            kerf=tenths(self.kerf),
            length_trims=_in_tenths(self.length_trims),
            width_trims=_in_tenths(self.width_trims),
            retrim=tenths(self.retrim),
            max_head_cuts=self.max_head_cuts,
            max_head_width=tenths(self.max_head_width),
            min_main_length=tenths(self.min_main_length),
            strip_width=_in_tenths(self.strip_width),
            board_length=_in_tenths(self.board_length),
            board_width=_in_tenths(self.board_width),
            recuts=self.recuts,
            unloading=self.unloading,
            stations=self.stations,
            book_height=tenths(self.book_height),
            book_seconds=self.book_seconds,
            head_seconds=self.head_seconds,
            strip_seconds=self.strip_seconds,
            recut_parts=self.recut_parts,
            turned_patterns=self.turned_patterns,
            recut_seconds=self.recut_seconds,
            turn_seconds=self.turn_seconds,
        )
