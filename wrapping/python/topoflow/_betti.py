"""The `betti` keyword, as the words that `--betti` takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

Numbers = str | Iterable[int | str | None]
Betti = Numbers | Iterable[Numbers] | Mapping[int | None, Numbers] | None


def _join(numbers: object) -> str:
    if isinstance(numbers, str):
        return numbers
    if not isinstance(numbers, Iterable):
        raise ValueError(f"betti needs a number for each kind of feature, such as (1, 0, 0), not {numbers!r}.")
    return ",".join("any" if number is None else str(number) for number in numbers)


def _is_request(item: object) -> bool:
    return "," in item if isinstance(item, str) else isinstance(item, Iterable)


def betti_words(betti: Betti) -> list[str]:
    """Takes `(1, "any", 0)`, `"2=1,1,0"`, a list of such, or `{2: (1, 1, 0)}`, where the key None means all others."""
    if betti is None:
        return []
    if isinstance(betti, Mapping):
        return [("" if label is None else f"{label}=") + _join(numbers) for label, numbers in betti.items()]
    if isinstance(betti, str) or not isinstance(betti, Iterable):
        return [_join(betti)]
    items = list(betti)
    return [_join(item) for item in items] if all(map(_is_request, items)) else [_join(items)]
