"""Long lists, a page at a time. A cursor names the last item seen, so new rows never shift a page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    """`next` is the cursor of the page after this one, or null on the last."""

    items: list[T]
    next: str | None


def page_of(found: Sequence[T], limit: int, key: Callable[[T], object]) -> Page[T]:
    """`found` was asked for with one item more than the limit, which shows whether another page follows."""
    return Page(list(found[:limit]), str(key(found[limit - 1])) if len(found) > limit else None)
