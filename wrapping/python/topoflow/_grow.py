"""Segmentation from painted strokes."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topoflow import _native
from topoflow._betti import Betti, betti_words
from topoflow._filters import Progress, pass_on, run_filter
from topoflow._images import Spacing, open_frame
from topoflow._pixels import as_labels


@dataclass(frozen=True, eq=False)
class Growth:
    """What :func:`grow` finds.

    Attributes:
        labels: An image of the input's kind.
        energy: The energy of those labels.
    """

    labels: Any
    energy: float


@dataclass(frozen=True, eq=False)
class GrowEnergy:
    """The terms of an energy, as arrays indexed [z, y, x] or [y, x].

    Each voxel pays its label's cost. Two voxels of different labels that are one of the steps apart pay the step's
    weight times the mean of their factors.

    Attributes:
        labels: The labels, as the result has them.
        costs: Along its last axis, the cost of each of those.
        factors: From 1 where the image is flat, down towards 0 at its edges.
        weights: For each step, its weight.
    """

    labels: tuple[int, ...]
    costs: NDArray[np.float32]
    factors: NDArray[np.float32]
    weights: dict[tuple[int, ...], float]


class Grower:
    """Holds an image, and grows strokes on it again and again.

    An update after further strokes takes a fraction of the first one's time, and gives what :func:`grow` would. The
    parameters are those of :func:`grow`. `background`, `smoothness` and `betti` are attributes, and may change between
    updates. The image is copied.

    Example:
        >>> image = np.zeros((20, 30))
        >>> image[:, 10:] = 50
        >>> image[:, 20:] = 100
        >>> strokes = np.zeros(image.shape, int)
        >>> strokes[10, 2], strokes[10, 27] = 1, 2
        >>> grower = Grower(image)
        >>> first = grower.update(strokes)
        >>> strokes[10, 15] = 3
        >>> grower.update(strokes)[0, ::5].tolist()
        [1, 1, 3, 3, 2, 2]
    """

    def __init__(
        self,
        image: Any,
        *,
        background: int | None = None,
        smoothness: float | None = None,
        betti: Betti = None,
        spacing: Spacing = None,
        channel_axis: int | None = None,
        threads: int | None = None,
    ) -> None:
        self.background = background
        self.smoothness = smoothness
        self.betti = betti
        self._threads = threads
        self._frame = open_frame(image, "image", spacing, channel_axis)
        self._image = replace(self._frame.raster, voxels=np.array(self._frame.raster.voxels, np.float32, order="C"))
        self._memory = _native.Memory()
        self._lock = threading.Lock()

    def update(self, strokes: Any, *, progress: Progress = None, full_output: bool = False) -> Any:
        """Grow `strokes`, which are all the strokes so far. Erasing or repainting some is slower than adding."""
        growth, warnings = self._grow(strokes, progress)
        pass_on(warnings)
        return growth if full_output else growth.labels

    def energy_terms(self) -> GrowEnergy:
        """The energy that the last update minimised."""
        with self._lock:
            terms = run_filter("grow_energy", {"image": self._image}, {}, memory=self._memory)
        # A volume of one slice is solved as a plane, whose steps lack the slice's axis.
        sizes = terms["factors"].shape[-2::-1]
        flat = max((axis for axis, size in enumerate(sizes) if size == 1 and len(sizes) == 3), default=3)
        weights = {
            tuple(int(offset) for offset in np.insert(row[:3], flat, 0)[len(sizes) - 1 :: -1]): float(row[3])
            for row in np.reshape(terms["steps"], (-1, 4))
        }
        return GrowEnergy(tuple(terms["values"]), terms["costs"], terms["factors"][..., 0], weights)

    def _grow(self, strokes: Any, progress: Progress) -> tuple[Growth, list[str]]:
        rasters = {
            "image": self._image,
            "strokes": as_labels(self._frame.read_companion(strokes, "strokes"), "strokes"),
        }
        settings = {
            "background": self.background,
            "smoothness": self.smoothness,
            "betti": "".join(f"{word}\n" for word in betti_words(self.betti)),
            "threads": self._threads,
        }
        with self._lock:
            results = run_filter("grow", rasters, settings, progress, self._memory)
        return Growth(self._frame.wrap(results["labels"]), results["energy"]), results["warnings"]


def grow(
    image: Any,
    strokes: Any,
    *,
    background: int | None = None,
    smoothness: float | None = None,
    betti: Betti = None,
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    full_output: bool = False,
) -> Any:
    """Give every voxel the label of one of the strokes that are painted on an image.

    To add strokes one after another, use a :class:`Grower`.

    Args:
        image: A 2D or 3D image or array, of one channel or several.
        strokes: Labels on its grid, and 0 where unpainted. A lone label competes with all that looks unlike it.
        background: The label whose voxels become 0.
        smoothness: The price of border; 1 by default. It depends on the unit of neither intensity nor spacing.
        betti: The topology that labels must have, as for :func:`repair`: `(1, 0, 0)` for all, or `{2: (1, 1, 0)}`.
        spacing: For an array, the size of a voxel along each of its axes.
        channel_axis: For an array of several channels, the axis that holds them.
        threads: By default, one a core.
        progress: Called with the finished fraction.
        full_output: Return a :class:`Growth`, with the energy.

    Returns:
        Labels of the same kind and geometry as `image`.

    Example:
        >>> image = np.zeros((20, 20))
        >>> image[5:15, 5:15] = 90
        >>> strokes = np.zeros((20, 20), int)
        >>> strokes[10, 8:12], strokes[1, :] = 1, 2
        >>> int(grow(image, strokes, background=2).sum())
        100
    """
    grower = Grower(
        image,
        background=background,
        smoothness=smoothness,
        betti=betti,
        spacing=spacing,
        channel_axis=channel_axis,
        threads=threads,
    )
    growth, warnings = grower._grow(strokes, progress)
    pass_on(warnings)
    return growth if full_output else growth.labels
