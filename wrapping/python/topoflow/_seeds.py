"""Automatic seeds for nuclei."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from topoflow._filters import Progress, pass_on, run_filter
from topoflow._images import Raster, Spacing, open_frame
from topoflow._pixels import as_channels, as_labels


def find_seeds(
    image: Any,
    *,
    seed_radius: float | None = None,
    seed_threshold: float | None = None,
    dark_foreground: bool = False,
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Any:
    """Find one voxel in each nucleus, as `initial` for :func:`chan_vese` or :func:`track`.

    The parameters that are not listed here are those of :func:`chan_vese`.

    Args:
        seed_radius: That of a typical nucleus, in the unit of the spacing. By default it is estimated.
        seed_threshold: How faint a nucleus may be, as a share of a typical one.

    Returns:
        Labels from 1, of the same kind and geometry as `image`.

    Example:
        >>> import numpy as np
        >>> y, x = np.indices((30, 60))
        >>> int(find_seeds(100.0 * (np.hypot(y - 15, x % 30 - 15) < 7)).max())
        2
    """
    frame = open_frame(image, "image", spacing, channel_axis)
    results = _run_seed_filter(
        as_channels(frame.raster), seed_radius, seed_threshold, dark_foreground, threads, progress
    )
    pass_on(results["warnings"])
    return frame.wrap(results["labels"])


def _run_seed_filter(
    image: Raster,
    radius: float | None,
    threshold: float | None,
    is_dark: bool,
    threads: int | None,
    progress: Progress = None,
) -> dict[str, Any]:
    settings = {"seed_radius": radius, "seed_threshold": threshold, "dark_foreground": is_dark, "threads": threads}
    return run_filter("find_seeds", {"image": image}, settings, progress)


def find_allowed_seeds(
    rasters: dict[str, Raster], radius: float | None, threshold: float | None, is_dark: bool, threads: int | None
) -> Raster:
    """Those within the mask and off the background's seeds."""
    seeds = _run_seed_filter(rasters["image"], radius, threshold, is_dark, threads)["labels"]
    for name, allowed in [("mask", 1), ("background_seeds", 0)]:
        if name in rasters and rasters[name].voxels.shape == seeds.shape:
            seeds = seeds * (rasters[name].voxels == allowed)
    if not seeds.any():
        raise ValueError(
            "auto_seeds found no nuclei; try seed_radius, or dark_foreground if they are darker than their ground"
        )
    return as_labels(replace(rasters["image"], voxels=seeds), "the seeds")
