"""Betti numbers."""

from __future__ import annotations

from typing import Any, Literal, overload

from topoflow._filters import run_filter
from topoflow._images import open_frame
from topoflow._pixels import as_labels, as_mask


@overload
def betti_numbers(
    image: Any, *, connectivity: int | None = ..., per_label: Literal[False] = ...
) -> tuple[int, ...]: ...
@overload
def betti_numbers(
    image: Any, *, connectivity: int | None = ..., per_label: Literal[True]
) -> dict[int, tuple[int, ...]]: ...
def betti_numbers(image: Any, *, connectivity: int | None = None, per_label: bool = False) -> Any:
    """Count the components, handles and cavities of a mask, or the components and holes of a 2D one.

    Args:
        image: A mask or label image. Zero, NaN and all beyond its border are background.
        connectivity: That of the foreground: 8 (the default) or 4 in 2D, and 26 (the default) or 6 in 3D.
        per_label: Count each label on its own, rather than all together.

    Returns:
        A tuple of counts, or with `per_label` a dictionary of them by label.

    Example:
        >>> betti_numbers([[1, 1, 1, 0, 2], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0]], per_label=True)
        {1: (1, 1), 2: (1, 0)}
    """
    convert = as_labels if per_label else as_mask
    raster = convert(open_frame(image, "image", content="labels").raster, "image")
    results = run_filter("betti_numbers", {"image": raster}, {"connectivity": connectivity})
    if per_label:
        return {label: tuple(counts) for label, counts in results["of_labels"].items()}
    return tuple(results["of_foreground"])
