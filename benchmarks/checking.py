"""A plan's figures: from the outside checker where `../shared` has it, and otherwise from the plan."""

from pathlib import Path

from sawplan import Plan, plan_to_json
from tests.support.books import outside_check
from tests.support.paths import SHARED


def checked_figures(plan: Plan, book: Path, folder: Path, config: Path | None = None) -> dict[str, float]:
    """Either way the plan has passed Sawplan's own checker, as every plan does."""
    return outside_check(plan, book, folder, config) if SHARED.is_dir() else plan_to_json(plan)["summary"]


def say_what_is_skipped(*also: str) -> None:
    if not SHARED.is_dir():
        print(f"Skipped, since ../shared is not there: {' and '.join(['the outside checker', *also])}.")
