"""The one way into the compiled filters."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import Any

from topoflow import _native
from topoflow._image import narrow_labels
from topoflow._images import Raster

Progress = Callable[[float], object] | None


def run_filter(
    function: str,
    rasters: dict[str, Raster],
    settings: dict[str, Any],
    progress: Progress = None,
    memory: _native.Memory | None = None,
) -> dict[str, Any]:
    """A setting of None keeps the filter's default. `memory` carries a filter's state from call to call."""
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function that takes a fraction, not {progress!r}")
    if settings.get("threads") == 0:
        raise ValueError("threads must be at least 1, or None for one a core")
    given = {name: value for name, value in settings.items() if value is not None}
    results = _native.run(function, rasters, given, progress, memory)
    return results | {"labels": narrow_labels(results["labels"])} if "labels" in results else results


def pass_on(messages: Iterable[str]) -> None:
    """Issue a filter's warnings at the line that called the public function."""
    for message in messages:
        warnings.warn(message, stacklevel=3)
