"""Reading and writing, through the library of the topoflow program."""

from __future__ import annotations

import operator
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from topoflow import _native
from topoflow._image import Image, Reader, is_path
from topoflow._images import open_frame


def read(
    path: str | os.PathLike[str],
    *,
    series: str | int | None = None,
    volume: int | None = None,
    channel: int | None = None,
    spacing: float | Sequence[float] | None = None,
    unit: str | None = None,
    labels: bool = False,
    segment: str | int | None = None,
) -> Image:
    """Read any file or folder that the program reads, with the same checks and warnings.

    Args:
        path: An image, a DICOM folder, or a folder of slices.
        series: The number, description or UID of one, where there are several.
        volume: One volume of a time series or other 4D image, from 0.
        channel: One channel, from 0; by default all.
        spacing: The size of a voxel, x first, in place of the file's.
        unit: The unit to convert lengths to, such as "um", or that of a file that states none.
        labels: Read it as a mask: palette indices, colours and 3D Slicer's layers become labels, and soft edges sharp.
        segment: Read only this 3D Slicer segment, or the label of this number, as a mask.

    Example:
        >>> head = read("head.nii.gz")
        >>> head.array.ndim, len(head.spacing)
        (3, 3)
    """
    if not is_path(path):
        raise ValueError(f"path must be a string or a Path, not {type(path).__name__}")
    reader = Reader(
        () if spacing is None else np.ravel(spacing).astype(float).tolist(),
        unit or "",
        "" if series is None else str(series),
        _check_index(volume, "volume"),
        _check_index(channel, "channel"),
    )
    if segment is not None:
        return reader.read(path, "labels", str(segment))
    return reader.read(path, "labels" if labels else "intensities")


def write(image: Any, path: Any, *, like: Any = None) -> None:
    """Write an image in the format of the path's extension. The file appears only once it is whole.

    Args:
        image: Any image that the other functions take or give. It may also come after the path.
        path: Ends in .nii.gz, .nii, .nrrd, .nhdr, .mha, .mhd, .mgz, .mgh, .tif, .tiff or .png.
        like: An image, or its path, whose geometry an array gets. Without it an array has a spacing of 1.

    Raises:
        ValueError: The format cannot hold the image, or the path cannot be written.
        OSError: Writing failed, as on a full disk.

    Example:
        >>> head = read("head.nii.gz")
        >>> write(head.array > 50, "bright.nrrd", like=head)
    """
    if is_path(image) and not is_path(path):
        image, path = path, image
    if not is_path(path):
        raise ValueError(f"path must be a string or a Path, not {type(path).__name__}")
    frame = open_frame(image if like is None else like, "image" if like is None else "like", content="masses")
    voxels = frame.raster.voxels if like is None else frame.read_companion(image, "image").voxels
    if voxels.shape[:-1] != frame.raster.voxels.shape[:-1]:
        raise ValueError(f"image has the shape {voxels.shape[:-1]}, and like has {frame.raster.voxels.shape[:-1]}")
    kind, size = voxels.dtype.kind.replace("b", "u"), voxels.dtype.itemsize
    stored = np.require(voxels, f"{kind}{min(max(size, 4), 8) if kind == 'f' else size}", ["C_CONTIGUOUS", "ALIGNED"])
    _native.Files((), "", b"", None, None).write(os.fsencode(path), frame.make_grid(), stored, kind, stored.shape[-1])


def _check_index(index: int | None, name: str) -> int | None:
    if index is not None and not (isinstance(index, int | np.integer) and 0 <= index < 2**32):
        raise ValueError(f"{name} must be a whole number from 0, not {index!r}")
    return None if index is None else operator.index(index)
