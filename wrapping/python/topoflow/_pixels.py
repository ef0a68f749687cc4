"""Conversions to the few pixel types that the filters are compiled for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from topoflow._images import Raster

_LARGEST_LABEL = 2**32 - 1
_ROUNDING = 0.02  # more than the scale factor of a NIfTI file leaves on a whole number


def as_channels(raster: Raster, dtype: DTypeLike = np.float32) -> Raster:
    """Contiguous, aligned voxels of the given type, copied only if they are not that already."""
    return replace(raster, voxels=np.require(raster.voxels, dtype, ["C_CONTIGUOUS", "ALIGNED"]))


def as_scalars(raster: Raster, name: str) -> Raster:
    return as_channels(replace(raster, voxels=_get_only_channel(raster, name)))


def as_mask(raster: Raster, name: str) -> Raster:
    """One wherever the image is neither zero nor NaN."""
    voxels = _get_only_channel(raster, name)
    return as_channels(replace(raster, voxels=(voxels != 0) & (voxels == voxels)), np.uint32)


def as_labels(raster: Raster, name: str) -> Raster:
    """Labels keep their values, and NaN is background."""
    voxels = _get_only_channel(raster, name)
    if voxels.dtype.kind == "f":
        values = np.where(np.isnan(voxels), 0, voxels)
        voxels = np.rint(values)
        fractions = values[~np.isclose(values, voxels, rtol=0, atol=_ROUNDING)]
        if fractions.size > 0:
            raise ValueError(f"{name} holds {fractions[0]:g}, and labels are whole numbers; threshold it first")
    if not np.can_cast(voxels.dtype, np.uint32):
        for extreme in (float(voxels.min()), float(voxels.max())):
            if not 0 <= extreme <= _LARGEST_LABEL:
                raise ValueError(f"{name} holds {extreme:.12g}, and labels run from 0 to {_LARGEST_LABEL}")
    return as_channels(replace(raster, voxels=voxels), np.uint32)


def _get_only_channel(raster: Raster, name: str) -> NDArray[Any]:
    """Grey stored as RGB or RGBA counts as one channel."""
    channels = raster.voxels.shape[-1]
    first = raster.voxels[..., :1]
    if channels > 1 and not (channels in (3, 4) and (raster.voxels[..., 1:3] == first).all()):
        raise ValueError(f"{name} has {channels} channels, and must have one")
    return first
