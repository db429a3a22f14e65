"""The settings file as a whole: read, checked across its tables, and turned into what planning takes."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from sawplan.cutting import BoardKey, Line, Material, Saw, tenths
from sawplan.errors import SawplanError
from sawplan.planning.live.parameters import Pace
from sawplan.planning.model.calendar import Calendar
from sawplan.planning.model.snapshot import Snapshot
from sawplan.settings.costs import CostSettings
from sawplan.settings.daemon import DaemonSettings
from sawplan.settings.files import ImportSettings, PtxSettings
from sawplan.settings.materials import MILL_MATERIALS, MaterialSettings, feeding_faults
from sawplan.settings.offcuts import OffcutSettings
from sawplan.settings.planning import PlanningSettings
from sawplan.settings.saws import SawSettings
from sawplan.settings.shifts import ShiftSettings
from sawplan.settings.table import Table, broken_bound
from sawplan.wording import joined, phrase


class SettingsError(SawplanError):
    """Settings that cannot be read or cannot be true. The message lists every fault."""


class Settings(Table):
    timezone: str = "UTC"
    shifts: tuple[ShiftSettings, ...] = ()
    holidays: tuple[date, ...] = ()
    planning: PlanningSettings = PlanningSettings()
    costs: CostSettings = CostSettings()
    offcuts: OffcutSettings | None = None
    saws: dict[str, SawSettings] = Field(default_factory=lambda: {Saw.name: SawSettings()})
    materials: dict[str, MaterialSettings] = Field(default_factory=MILL_MATERIALS.copy)
    imports: ImportSettings = Field(default=ImportSettings(), alias="import")
    ptx: PtxSettings = PtxSettings()
    daemon: DaemonSettings = DaemonSettings()

    @classmethod
    def from_toml(cls, text: str, source: str = "settings") -> Self:
        try:
            return cls.from_json(tomllib.loads(text), source)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise SettingsError(f"{source} is not valid TOML: {error}.") from None

    @classmethod
    def from_json(cls, tables: Mapping[str, Any], source: str = "settings") -> Self:
        try:
            return cls.model_validate(tables)
        except ValidationError as error:
            faults = (line for fault in error.errors() for line in _explain(fault))
            raise SettingsError(joined("\n", (joined(": ", [source, fault]) for fault in faults))) from None

    def to_json(self) -> dict[str, Any]:
        """Every key, defaults included, so that a record outlives a change of defaults."""
        return self.model_dump(mode="json", exclude_none=True)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def saw(self, name: str) -> Saw:
        if name not in self.saws:
            raise SettingsError(no_such_saw(name, self.saws))
        return self.saws[name].saw(name)

    def material_code(self, written: str) -> str | None:
        """The material that someone means by its code or an alias, whatever their letter case and spaces."""
        if written in self.materials:
            return written
        wanted = _folded(written)
        names = ((name, code) for code, own in self.materials.items() for name in (code, *own.aliases))
        return next((code for name, code in names if _folded(name) == wanted), None)

    def saw_for(self, material: str) -> str | None:
        """The name of the saw that cuts a material, or None if the material is unknown."""
        if material not in self.materials:
            return None
        return self.materials[material].saw or next(iter(self.saws))

    def materials_of(self, saw: str) -> dict[str, Material]:
        return {code: m.material(code) for code, m in self.materials.items() if self.saw_for(code) == saw}

    def stock_of(self, saw: str) -> dict[BoardKey, int]:
        """The `stock` of each of the saw's boards that has one."""
        return {
            BoardKey(code, tenths(board.length), tenths(board.width)): board.stock
            for code, material in self.materials.items()
            for board in material.boards
            if board.stock is not None and self.saw_for(code) == saw
        }

    @property
    def pace(self) -> Pace:
        planning = self.planning
        return Pace(60 * planning.release_minutes, 60 * self.daemon.job_minutes, planning.improve_seconds)

    def calendar(self, saw: str) -> Calendar:
        own = self.saws[saw]
        shifts = self.shifts if own.shifts is None else own.shifts
        holidays = self.holidays if own.holidays is None else own.holidays
        return Calendar(self.timezone, tuple(shift.shift() for shift in shifts), frozenset(holidays))

    def warnings(self) -> list[str]:
        """What can be used as it stands, but is probably not meant."""
        boards = [(code, board) for code, entry in self.materials.items() for board in entry.boards]
        unpriced = [
            f"{code} {board.length:g} x {board.width:g}" for code, board in boards if board.cost is None
        ]
        warnings = [
            f"Saw {name} has recut_parts = {saw.recut_parts}, which does nothing until you set recuts = true."
            for name, saw in self.saws.items()
            if saw.recut_parts > 1 and not saw.recuts
        ]
        if 0 < len(unpriced) < len(boards):
            warnings.append(
                f"Some boards have a cost, but not {', '.join(unpriced)}. Those count as their square "
                "metres, which plans then compare with money; give a cost to all boards or to none."
            )
        return warnings

    def snapshot(
        self,
        saw_name: str,
        lines: Iterable[Line],
        start: datetime,
        stacks: Mapping[str, int] | None = None,
        prices: Mapping[str, float] | None = None,
    ) -> Snapshot:
        """`prices` are the `duals` of an earlier plan."""
        materials = self.materials_of(saw_name)
        return Snapshot(
            saw=self.saw(saw_name),
            materials=materials,
            lines=tuple(lines),
            start=start,
            stacks=dict(stacks or {}),
            calendar=self.calendar(saw_name),
            overrun_percent=self.planning.overrun_percent,
            weighting=self.planning.weighting(),
            duals=dict(prices or {}),
            costs=self.costs.costs(materials.values()),
            limits_waiting=not self.costs.prices_lateness,
            offcuts=self.offcuts.rules() if self.offcuts else None,
            stock=self.stock_of(saw_name),
        )

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'{name!r} is not a time zone; use a name like "America/Sao_Paulo".') from None
        return name

    @field_validator("saws")
    @classmethod
    def _check_saw_names(cls, saws: dict[str, SawSettings]) -> dict[str, SawSettings]:
        for name in saws:
            if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
                raise ValueError(
                    f"{name!r} cannot name a saw, because the name goes into URLs and stream keys; "
                    "use up to 40 letters, digits, - and _, starting with a letter or digit."
                )
        return saws or {Saw.name: SawSettings()}

    @field_validator("materials")
    @classmethod
    def _check_codes(cls, materials: dict[str, MaterialSettings]) -> dict[str, MaterialSettings]:
        seen: dict[str, str] = {}
        for code in materials:
            if not (0 < len(code) <= 100 and code.isprintable() and code == code.strip()):
                raise ValueError(
                    f"{code!r} cannot be a code; use 1 to 100 characters, with no space at an end."
                )
            if (twin := seen.setdefault(_folded(code), code)) != code:
                raise ValueError(f"{twin!r} and {code!r} differ only in case or spaces; rename one.")
        for code, material in materials.items():
            for alias in material.aliases:
                if not (_folded(alias) and alias.isprintable()):
                    raise ValueError(f"{alias!r} cannot be an alias of {code}; use printable characters.")
                if (owner := seen.setdefault(_folded(alias), code)) != code:
                    raise ValueError(f"{alias!r} would name both {owner} and {code}; take it out of one.")
        return materials or MILL_MATERIALS.copy()

    @model_validator(mode="after")
    def _check_materials_against_saws(self) -> Self:
        if faults := list(self._material_faults()):
            if self.materials == MILL_MATERIALS:
                faults.append("those are the built-in materials; list your own under [materials].")
            raise ValueError("\n".join(faults))
        return self

    def _material_faults(self) -> Iterator[str]:
        saws = ", ".join(self.saws)
        for code, material in self.materials.items():
            if material.saw is None and len(self.saws) > 1:
                yield f"material {code} must say which saw cuts it; set `saw` to one of {saws}."
            elif material.saw is not None and material.saw not in self.saws:
                yield f"material {code} is given to saw {material.saw!r}; the saws are {saws}."
            else:
                saw = self.saw(material.saw or next(iter(self.saws)))
                yield from feeding_faults(material.material(code), saw)


def load_settings(path: str | PathLike[str] | None = None) -> Settings:
    """The settings in a TOML file, or the mill's defaults where there is none."""
    if path is None:
        return Settings()
    try:
        # Notepad puts a byte-order mark in front of UTF-8.
        text = Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise SettingsError(f"Cannot read the settings file {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text; save it as UTF-8.") from None
    return Settings.from_toml(text, str(path))


def no_such_saw(name: str, saws: Iterable[str]) -> str:
    codes = ", ".join(saws)
    return phrase("There is no saw %(saw)s; the settings have %(codes)s.", saw=repr(name), codes=codes)


def _folded(code: str) -> str:
    return "".join(code.split()).casefold()


def _explain(fault: ErrorDetails) -> list[str]:
    key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])[1:]
    value = f"{fault['input']!r:.80}"
    match fault["type"]:
        case "value_error":
            cause = str(fault["ctx"]["error"])
            return (f"{key}: {cause}" if key else cause).split("\n")
        case "missing":
            return [phrase("%(column)s is missing.", column=key)]
        case "model_type" | "dict_type":
            wanted = "it should be a table"
        case "tuple_type":
            wanted = "it should be a list in square brackets"
        case _ if bound := broken_bound(fault):
            return [phrase("%(column)s is %(value)s; %(cause)s.", column=key, value=value, cause=bound)]
        case _:
            wanted = re.sub("^(Input|String|Tuple)", "it", fault["msg"])
    return [f"{key or 'the whole'} is {value}; {wanted}."]
