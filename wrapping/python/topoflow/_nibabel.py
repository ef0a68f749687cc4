"""Between nibabel's images, indexed [x, y, z, time, channel] and placed in RAS, and the package's own."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topoflow._image import RAS_TO_LPS, Content, Image, warn

_MILLIMETERS = {"meter": 1e3, "micron": 1e-3}


def is_nibabel(image: Any) -> bool:
    module = sys.modules.get("nibabel")
    return module is not None and isinstance(image, module.spatialimages.SpatialImage)


def count_volumes(image: Any) -> int:
    return int(math.prod(image.shape[3:4]))


def list_matrices(image: Any) -> list[NDArray[np.float64]]:
    """From indices to LPS millimetres: nibabel's own choice, and then a NIfTI file's qform."""
    affines = [image.header.get_best_affine() if image.affine is None else image.affine]
    unit = "mm"
    if hasattr(image.header, "get_qform"):
        unit = image.header.get_xyzt_units()[0]
        affines += [image.header.get_qform()] if image.header["qform_code"] > 0 else []
    return [np.diag([*(RAS_TO_LPS * _MILLIMETERS.get(unit, 1.0)), 1.0]) @ affine for affine in affines]


def from_nibabel(image: Any, name: str, content: Content, volume: int | None = None) -> Image:
    shape, volumes = image.shape, count_volumes(image)
    if not 2 <= len(shape) <= 5 or (volumes > 1 and volume is None and content != "head"):
        raise ValueError(f"{name} has the shape {shape}; pass one volume of it, such as {name}.slicer[:, :, :, 0]")
    if volumes > 1 and volume is None:
        warn([f"{name} has {volumes} volumes, and the first is used"])
    array = np.asarray(image.dataobj[:, :, :, volume or 0] if len(shape) > 3 else image.dataobj)
    size = min(len(shape), 3)
    if array.dtype.names is not None:  # RGB or RGBA
        array = np.stack([array[colour] for colour in array.dtype.names[:3]], axis=-1)
    matrix = list_matrices(image)[0]
    spacing = np.linalg.norm(matrix[:3, :size], axis=0)
    if not (np.isfinite(matrix).all() and np.linalg.matrix_rank(matrix[:3, :size]) == size):
        raise ValueError(f"{name} needs an affine that is finite and invertible")
    direction = matrix[:size, :size] / spacing
    is_placed = size == 3 or np.allclose(matrix[2, :2], 0)  # a 2D image lies in the x-y plane
    return Image(
        array.swapaxes(0, size - 1),
        tuple(spacing),
        tuple(matrix[:size, 3]),
        direction.tolist() if is_placed else (),
        "mm",
        bool(is_placed),
    )


def to_nibabel(voxels: NDArray[Any], like: Any) -> Any:
    """`voxels` are indexed [z, y, x, channel]. Several channels are NIfTI's vectors, in LPS as ITK writes them."""
    nibabel = sys.modules["nibabel"]
    array = np.moveaxis(voxels.T, 0, -1).astype(np.uint8 if voxels.dtype == bool else voxels.dtype, copy=False)
    has_channels = array.shape[-1] > 1
    array = array.reshape(*(*array.shape[:-1], 1)[:3], 1, -1) if has_channels else array[..., 0]
    if isinstance(like, nibabel.MGHImage) and not has_channels:
        kept = (
            array.dtype if array.dtype in (np.uint8, np.int16) else np.float32 if array.dtype.kind == "f" else np.int32
        )
        return nibabel.MGHImage(array.astype(kept, copy=False), like.affine)
    if not isinstance(like, nibabel.Nifti1Pair):
        return nibabel.Nifti1Image(array, like.affine, dtype=array.dtype)
    image = type(like)(array, like.affine, like.header, dtype=array.dtype)
    image.header.set_intent("vector" if has_channels else "none")
    image.header["cal_min"] = image.header["cal_max"] = 0  # the input's window would hide a mask
    return image
