"""Graph cuts and Chan-Vese segmentation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from topoflow._filters import Progress, pass_on, run_filter
from topoflow._images import Frame, Raster, Spacing, open_frame
from topoflow._pixels import as_channels, as_labels, as_mask, as_scalars
from topoflow._seeds import find_allowed_seeds

Mean = float | Sequence[float] | None

_COMPANIONS = {
    "initial": as_labels,
    "foreground_seeds": as_mask,
    "background_seeds": as_mask,
    "mask": as_mask,
    "boundary_weight_image": as_scalars,
}


@dataclass(frozen=True, eq=False)
class Cut:
    """What :func:`graph_cut` finds.

    Attributes:
        labels: An image of the input's kind.
        energy: The energy of those labels.
        lower_bound: The energy of the unconstrained minimum, which no labelling can beat.
    """

    labels: Any
    energy: float
    lower_bound: float


@dataclass(frozen=True, eq=False)
class ChanVeseCut(Cut):
    """What :func:`chan_vese` finds.

    Attributes:
        foreground_mean: One value per channel.
        background_mean: Likewise.
        iterations: The number of cuts made.
        cost: The costs of the last cut, an image of the input's kind.
        boundary_weight: The weight of boundary area in that cut.
    """

    foreground_mean: tuple[float, ...]
    background_mean: tuple[float, ...]
    iterations: int
    cost: Any
    boundary_weight: float


def graph_cut(
    cost: Any,
    initial: Any = None,
    *,
    boundary_weight: float | None = None,
    boundary_weight_image: Any = None,
    foreground_seeds: Any = None,
    background_seeds: Any = None,
    mask: Any = None,
    neighborhood: int | None = None,
    connectivity: int | None = None,
    method: Literal["refined", "paper"] | None = None,
    allow_contact: bool = False,
    well_composed: bool = False,
    growth_radius: float | None = None,
    spacing: Spacing = None,
    threads: int | None = None,
    progress: Progress = None,
    full_output: bool = False,
) -> Any:
    """Minimise the sum of cost * voxel volume over the foreground, plus boundary_weight * boundary area.

    Args:
        cost: A 2D or 3D image. Negative cost favours foreground, and NaN is background.
            An infinite cost binds its voxel.
        initial: A mask or label image. Each label keeps its value and its components, handles and cavities. Without it
            the result is the global minimum, as 0 and 1.
        boundary_weight: The price of a unit of area, or of length in 2D; 1 by default.
        boundary_weight_image: A factor on that price at each voxel.
        foreground_seeds: Voxels that are foreground, whatever they cost.
        background_seeds: Voxels that are background, whatever they cost.
        mask: The domain: all outside it is background.
        neighborhood: The edges that measure area: 4 (the default), 8 or 16 in 2D; 6 (the default), 18 or 26 in 3D.
        connectivity: That of the foreground: 8 (the default) or 4 in 2D; 26 (the default) or 6 in 3D.
        method: How topology is kept: "refined" (the default) or "paper".
        allow_contact: Let different labels grow until they touch.
        well_composed: Change a few voxels so that none meet only at an edge or a corner. Each label then has one
            topology under either connectivity, and in any marching cubes.
        growth_radius: How far, in physical units, `initial` may grow. Only that surrounding is solved.
        spacing: For an array, the size of a voxel along each of its axes.
        threads: By default, one a core.
        progress: Called with the finished fraction.
        full_output: Return a :class:`Cut`, with the energy and its lower bound.

    Returns:
        Labels as uint16, or as uint32 if they need it, of the same kind and geometry as `cost`.

    Example:
        >>> cost = np.full((5, 9), 9.0)
        >>> cost[1:4, 1:4] = cost[1:4, 5:8] = -9
        >>> seed = np.zeros((5, 9), dtype=int)
        >>> seed[2, 2] = 7
        >>> graph_cut(cost)[2].tolist(), int(graph_cut(cost, seed).max())
        ([0, 1, 1, 1, 0, 1, 1, 1, 0], 7)
    """
    frame = open_frame(cost, "cost", spacing)
    rasters = {"image": as_scalars(frame.raster, "cost")} | _read_companions(
        frame,
        initial=initial,
        foreground_seeds=foreground_seeds,
        background_seeds=background_seeds,
        mask=mask,
        boundary_weight_image=boundary_weight_image,
    )
    settings = {
        "boundary_weight": boundary_weight,
        "neighborhood": neighborhood,
        "connectivity": connectivity,
        "method": method,
        "allow_contact": allow_contact,
        "well_composed": well_composed,
        "growth_radius": growth_radius,
        "threads": threads,
    }
    results = run_filter("graph_cut", rasters, settings, progress)
    pass_on(results["warnings"])
    labels = frame.wrap(results["labels"])
    return Cut(labels, results["energy"], results["lower_bound"]) if full_output else labels


def bound_chunk(arrays: dict[str, NDArray[Any]], settings: dict[str, Any]) -> NDArray[Any]:
    """What a piece of an image proves of the unconstrained :func:`graph_cut`: 0, 1, or 2 for undecided."""
    companions, settings = dict(arrays), dict(settings, threads=1)
    frame = open_frame(companions.pop("cost"), "cost", settings.pop("spacing"))
    rasters = {"image": as_scalars(frame.raster, "cost")} | _read_companions(frame, **companions)
    return np.asarray(frame.wrap(run_filter("bound_chunk", rasters, settings)["labels"]))


def chan_vese(
    image: Any,
    initial: Any = None,
    *,
    auto_seeds: bool = False,
    seed_radius: float | None = None,
    seed_threshold: float | None = None,
    smoothness: float | None = None,
    means: tuple[Mean, Mean] | None = None,
    local: bool = False,
    preserve_topology: bool = True,
    dark_foreground: bool = False,
    foreground_weight: float | None = None,
    background_weight: float | None = None,
    max_iterations: int | None = None,
    tolerance: float | None = None,
    boundary_weight_image: Any = None,
    foreground_seeds: Any = None,
    background_seeds: Any = None,
    mask: Any = None,
    neighborhood: int | None = None,
    connectivity: int | None = None,
    method: Literal["refined", "paper"] | None = None,
    allow_contact: bool = False,
    well_composed: bool = False,
    growth_radius: float | None = None,
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    full_output: bool = False,
) -> Any:
    """Split an image into objects and background, by alternating graph cuts and means.

    The parameters that are not listed here are those of :func:`graph_cut`.

    Args:
        image: A 2D or 3D image, of one channel or several.
        initial: A mask or label image whose phase is the foreground, and whose labels keep their topology.
        auto_seeds: Start from :func:`find_seeds`, with its `seed_radius` and `seed_threshold`, in place of `initial`.
        smoothness: The price of boundary. It depends on the unit of neither intensity nor spacing.
        means: Fixed (foreground, background) means, each one number, one per channel, or None to estimate it.
        local: Give each object a brightness of its own, as nuclei need. Without seeds, it finds them.
        preserve_topology: If false, `initial` says only which phase is the foreground.
        dark_foreground: Take the darker phase, where neither seeds nor means decide.
        foreground_weight: Raising it makes the foreground smaller.
        background_weight: Raising it makes the background smaller.
        max_iterations: The most cuts to make.
        tolerance: Stop when the means move by less than this share of the contrast.
        channel_axis: For an array of several channels, the axis that holds them.
        full_output: Return a :class:`ChanVeseCut`, with the means, the energy and its lower bound.

    Returns:
        Labels as uint16, or as uint32 if they need it, of the same kind and geometry as `image`.

    Example:
        >>> image = np.full((20, 20), 10.0)
        >>> image[5:15, 5:15] = 90
        >>> cut = chan_vese(image, full_output=True)
        >>> int(cut.labels.sum()), round(cut.foreground_mean[0])
        (100, 90)
    """
    if means is not None and (not isinstance(means, Sequence | np.ndarray) or len(means) != 2):
        raise ValueError(f"means must be a pair (foreground, background), not {means!r}")
    fixed = [None if mean is None else np.ravel(mean).tolist() for mean in ((None, None) if means is None else means)]
    if auto_seeds and initial is not None:
        raise ValueError("auto_seeds takes the place of initial; give only one of them")
    if not auto_seeds and (seed_radius is not None or seed_threshold is not None):
        raise ValueError("seed_radius and seed_threshold need auto_seeds")
    frame = open_frame(image, "image", spacing, channel_axis)
    rasters = {"image": as_channels(frame.raster)} | _read_companions(
        frame,
        initial=initial,
        foreground_seeds=foreground_seeds,
        background_seeds=background_seeds,
        mask=mask,
        boundary_weight_image=boundary_weight_image,
    )
    if auto_seeds:
        rasters["initial"] = find_allowed_seeds(rasters, seed_radius, seed_threshold, dark_foreground, threads)
    settings = {
        "smoothness": smoothness,
        "foreground_mean": fixed[0],
        "background_mean": fixed[1],
        "local": local,
        "preserve_topology": preserve_topology,
        "dark_foreground": dark_foreground,
        "foreground_weight": foreground_weight,
        "background_weight": background_weight,
        "max_iterations": max_iterations,
        "tolerance": tolerance,
        "neighborhood": neighborhood,
        "connectivity": connectivity,
        "method": method,
        "allow_contact": allow_contact,
        "well_composed": well_composed,
        "growth_radius": growth_radius,
        "threads": threads,
    }
    results = run_filter("chan_vese", rasters, settings, progress)
    pass_on(results["warnings"])
    labels = frame.wrap(results["labels"])
    if not full_output:
        return labels
    return ChanVeseCut(
        labels,
        results["energy"],
        results["lower_bound"],
        tuple(results["foreground_mean"]),
        tuple(results["background_mean"]),
        results["iterations"],
        frame.wrap(results["cost"]),
        results["boundary_weight"],
    )


def _read_companions(frame: Frame, **images: Any) -> dict[str, Raster]:
    return {
        name: _COMPANIONS[name](frame.read_companion(image, name), name)
        for name, image in images.items()
        if image is not None
    }
