# SPDX-License-Identifier: Apache-2.0
"""Derives src/filters/brain/shape_table.h from the Colin27 brain in Debian's mricron-data, and prints it."""

import sys
import textwrap
from pathlib import Path

import nibabel
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

BRAIN = Path("/usr/share/mricron/templates/ch2bet.nii.gz")
MILLILITRES = 1450
SPACING = 4
SIZE = (20, 48, 42)
CLOSING_RADIUS = 10

HEADER = """\
// SPDX-License-Identifier: Apache-2.0
//
// The shape of a brain, written by scripts/derive-brain-shape.py. It is the Colin27 brain with its sulci closed, made
// symmetric and scaled to {millilitres} ml. Colin27 is copyright (C) 1993-2009 Louis Collins, McConnell Brain Imaging
// Centre, Montreal Neurological Institute, McGill University, which permits any use that keeps this notice and gives no
// warranty. See Holmes et al., Journal of Computer Assisted Tomography 22(2), 1998.
#ifndef topoflow_brain_shape_table_h
#define topoflow_brain_shape_table_h

#include "itkTopoFlowCompatibility.h"

#include <array>
#include <cstddef>
#include <cstdint>

namespace itk::detail::brain
{{
constexpr double                     ShapeMilliliters = {millilitres}.0;
constexpr double                     ShapeSpacing = {spacing}.0;
constexpr std::array<std::size_t, 3> ShapeSize{{ {size[0]}, {size[1]}, {size[2]} }};

/** One half, in rows that go from front to back and then from bottom to top. Bit 0 is next to the midline. */
// clang-format off
constexpr std::array<std::uint32_t, ShapeSize[1] * ShapeSize[2]> ShapeRows{{
{rows}
}};
// clang-format on
}} // namespace itk::detail::brain

#endif
"""


def measure_envelope(brain: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The signed distance from the surface that a ball rolls out over a brain with voxels of 1 mm."""
    near = ndimage.binary_fill_holes(ndimage.distance_transform_edt(~brain) <= CLOSING_RADIUS)
    return np.asarray(CLOSING_RADIUS - ndimage.distance_transform_edt(near))


def main() -> None:
    image = nibabel.as_closest_canonical(nibabel.load(BRAIN))
    envelope = ndimage.gaussian_filter(measure_envelope(np.pad(np.asarray(image.dataobj) > 0, 2 * CLOSING_RADIUS)), 2)
    inside = np.array(np.nonzero(envelope < 0))
    centre = (inside.min(axis=1) + inside.max(axis=1)) / 2
    step = SPACING * np.cbrt(inside.shape[1] / (1000 * MILLILITRES))

    z, y, x = np.indices(SIZE[::-1])
    forward, up = centre[1] - step * (y - (SIZE[1] - 1) / 2), centre[2] + step * (z - (SIZE[2] - 1) / 2)
    sides = [[centre[0] + side * step * (x + 0.5), forward, up] for side in (-1, 1)]
    half = sum(ndimage.map_coordinates(envelope, side, order=1) for side in sides) < 0
    words = ", ".join(f"{word:#x}" if word else "0" for word in (half << x).sum(axis=2).ravel())
    rows = textwrap.fill(words, 120, initial_indent="  ", subsequent_indent="  ")
    sys.stdout.write(HEADER.format(millilitres=MILLILITRES, spacing=SPACING, size=SIZE, rows=rows))


if __name__ == "__main__":
    main()
