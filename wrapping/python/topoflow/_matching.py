"""Image matching by minimum-cost flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topoflow._filters import Progress, pass_on, run_filter
from topoflow._images import Frame, Spacing, open_frame
from topoflow._pixels import as_channels


class Plan(NamedTuple):
    """One row for each move. `source` and `target` hold indices, each as its own image is indexed."""

    channel: NDArray[np.int64]
    source: NDArray[np.int64]
    target: NDArray[np.int64]
    mass: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Matching:
    """What :func:`match` finds. Its images are of the inputs' kind.

    Vectors are in physical units: in physical space for images, and along the array's own axes for arrays.

    Attributes:
        cost: The total cost of the plan. It is an exact int if all masses and distances are whole numbers.
        mass: The mass moved, likewise.
        cost_error_bound: How far the tolerance, and rounding of other values, can have taken the cost from the optimum.
        channel_costs: The cost of each channel.
        channel_masses: The mass moved in each channel.
        plan: Every move, those of mass that stays put included.
        displacement: On the target's grid, to where each voxel's mass came from. It warps the source onto the target.
        forward_displacement: On the source's grid, to where each voxel's mass goes.
        unmatched_source: The mass of the source that found no partner.
        unmatched_target: That of the target.
        transport_cost: The cost of moving each voxel of the source.
        source_potential: With `target_potential`, the dual solution of each channel, which proves the lower bound.
        target_potential: See `source_potential`.
        in_between: An image on the source's grid for each of the `times` asked for.
        cancellations: For cycle cancelling, the cycles cancelled at each level, coarsest first.
        lower_bound: What the potentials add up to, which no plan can beat. Without a tolerance it is the cost.
    """

    cost: int | float
    mass: int | float
    cost_error_bound: float
    channel_costs: tuple[float, ...]
    channel_masses: tuple[float, ...]
    plan: Plan
    displacement: Any
    forward_displacement: Any
    unmatched_source: Any
    unmatched_target: Any
    transport_cost: Any
    source_potential: Any
    target_potential: Any
    in_between: tuple[Any, ...]
    cancellations: tuple[int, ...]
    lower_bound: int | float = 0


def match(
    source: Any,
    target: Any,
    *,
    metric: Literal["l1", "squared", "euclidean"] = "l1",
    tolerance: float = 0.0,
    method: Literal["auto", "cycle-cancelling"] = "auto",
    levels: int | None = None,
    normalize: bool = False,
    times: Sequence[float] = (),
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Matching:
    """Move the mass of one image onto another at the least total cost: the earth mover's distance.

    Args:
        source: A 2D or 3D image, with no negative value. Channels are matched one by one.
        target: The same. It may differ in size and in total, and as much mass moves as the lighter image has.
        metric: The cost of moving a unit: the sum of the distances along the axes, the squared distance, or the
            straight distance.
        tolerance: Stop once the cost is at most ``1 + tolerance`` times the lower bound. The default is exact, which
            can take many minutes for a volume of real size; 0.02 takes seconds.
        method: Both give the least cost, and "auto" is faster.
        levels: How many times cycle cancelling halves the images first.
        normalize: Scale each channel of the target to the source's total.
        times: The in-between images to make, from 0 for the source to 1 for the target.
        spacing: For arrays, the size of a voxel along each of their axes.
        channel_axis: For arrays of several channels, the axis that holds them. Results have theirs last.
        threads: By default, one a core.
        progress: Called with the finished fraction.

    Example:
        >>> matching = match([[5, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 5]])
        >>> matching.cost, matching.forward_displacement[0, 0].tolist()
        (15, [1.0, 2.0])
    """
    here = open_frame(source, "source", spacing, channel_axis, "masses")
    there = here.open_companion(target, "target")
    rasters = {
        "image": as_channels(here.raster, np.float64),
        "target": as_channels(here.read_companion(target, "target", same_size=False), np.float64),
    }
    settings = {
        "metric": metric,
        "tolerance": tolerance,
        "method": method,
        "levels": levels,
        "normalize": normalize,
        "times": np.ravel(np.asarray(times, dtype=np.float64)).tolist(),
        "threads": threads,
    }
    results = run_filter("match", rasters, settings, progress)
    pass_on(results["warnings"])
    return Matching(
        cost=int(results["exact_cost"]) if results["exact_cost"] else results["cost"],
        mass=int(results["exact_mass"]) if results["exact_mass"] else results["mass"],
        cost_error_bound=results["cost_error_bound"],
        channel_costs=tuple(results["channel_costs"]),
        channel_masses=tuple(results["channel_masses"]),
        plan=_split_plan(results["plan"], here, there),
        displacement=there.wrap(there.order_components(results["displacement"])),
        forward_displacement=here.wrap(here.order_components(results["forward_displacement"])),
        unmatched_source=here.wrap(results["unmatched_source"]),
        unmatched_target=there.wrap(results["unmatched_target"]),
        transport_cost=here.wrap(results["transport_cost"]),
        source_potential=here.wrap(np.concatenate(results["source_potentials"], axis=-1)),
        target_potential=there.wrap(np.concatenate(results["target_potentials"], axis=-1)),
        in_between=_gather_in_between(results["in_between"], results["source_start"], here),
        cancellations=tuple(results["cancellations"]),
        lower_bound=int(results["exact_lower_bound"]) if results["exact_lower_bound"] else results["lower_bound"],
    )


def _split_plan(table: NDArray[np.float64], here: Frame, there: Frame) -> Plan:
    channel, source, target = np.split(table[:, :-1].astype(np.int64), [1, 1 + here.raster.dimension], axis=1)
    return Plan(channel[:, 0], here.translate_indices(source), there.translate_indices(target), table[:, -1])


def _gather_in_between(planes: list[Any], start: list[int], frame: Frame) -> tuple[Any, ...]:
    """The planes come channel by channel, on a grid in which the source's begins at `start`."""
    if not planes:
        return ()
    *shape, channels = frame.raster.voxels.shape
    box = tuple(slice(first, first + size) for first, size in zip(start, shape, strict=True))
    count = len(planes) // channels
    return tuple(frame.wrap(np.concatenate(planes[time::count], axis=-1)[box]) for time in range(count))
