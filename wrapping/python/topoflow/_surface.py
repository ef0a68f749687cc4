"""Surfaces of labels."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topoflow._filters import Progress, run_filter
from topoflow._image import to_matrix
from topoflow._images import Spacing, open_frame
from topoflow._pixels import as_labels


@dataclass(frozen=True, eq=False)
class Surface:
    """A triangle mesh. `vertices, faces = surface(...)` unpacks it.

    Attributes:
        vertices: A row of three coordinates for each.
        faces: A row of three vertex numbers for each, counter-clockwise as seen from outside.
        labels: The label that each face bounds, in rising order.
    """

    vertices: NDArray[np.float64]
    faces: NDArray[np.int64]
    labels: NDArray[Any]

    def __iter__(self) -> Any:
        return iter((self.vertices, self.faces))


def surface(
    labels: Any,
    *,
    connectivity: int | None = None,
    smooth: bool = True,
    spacing: Spacing = None,
    progress: Progress = None,
) -> Surface:
    """Mesh each label with exactly the topology of its voxels, as the program's --surface does.

    Args:
        labels: A mask or label image. A 2D one gives a slab, one voxel thick.
        connectivity: That of the labels: 26 (the default) or 6, and in 2D 8 or 4.
        smooth: Take out the steps of the voxels. The topology stays the same.
        spacing: For an array, the size of a voxel along each of its axes.
        progress: Called with the finished fraction.

    Returns:
        Vertices in LPS, or in RAS for a nibabel image. For an array they are lengths along its axes, in their order.

    Example:
        >>> vertices, faces = surface(np.ones((1, 1, 1), dtype=int))
        >>> len(vertices), len(faces)
        (6, 8)
    """
    if connectivity not in (None, 4, 6, 8, 26):
        raise ValueError(f"connectivity must be 26 or 6, or in 2D 8 or 4, not {connectivity!r}")
    frame = open_frame(labels, "labels", spacing, content="labels")
    raster = as_labels(frame.raster, "labels")
    grid = frame.make_grid()
    volume = replace(raster, voxels=raster.voxels.reshape(*grid["size"][::-1], 1))
    settings = {"connectivity": connectivity or 0, "smooth": bool(smooth)}
    results = run_filter("surface", {"image": volume}, settings, progress)

    matrix = to_matrix(grid)
    to_own = frame.order_points(np.eye(3))
    vertices = (results["vertices"] @ matrix[:3, :3].T + matrix[:3, 3]) @ to_own
    corners = [0, 1, 2] if np.linalg.det(matrix) * np.linalg.det(to_own) > 0 else [0, 2, 1]
    return Surface(vertices, results["faces"][:, corners].astype(np.int64), results["faces"][:, 3].copy())
