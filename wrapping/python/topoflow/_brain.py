"""Brain extraction."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from topoflow._filters import Progress, pass_on, run_filter
from topoflow._images import AffineFrame, Frame, Spacing, open_frame
from topoflow._pixels import as_scalars


@dataclass(frozen=True, eq=False)
class Brain:
    """What :func:`extract_brain` finds.

    Attributes:
        mask: An image of the input's kind.
        volume_ml: The volume of the mask.
        warnings: Reasons to look at the mask before trusting it.
        contrast: The kind of scan, as found or as given.
        confidence: From 0 to 1. Below 0.5, a warning says what looks wrong.
    """

    mask: Any
    volume_ml: float
    warnings: tuple[str, ...]
    contrast: str = "auto"
    confidence: float = 0.0


def extract_brain(
    head: Any,
    *,
    contrast: Literal["auto", "t1", "t2", "flair", "pd", "epi", "ct"] = "auto",
    tight: bool = False,
    brain_volume: float | None = None,
    margin: float | None = None,
    spacing: Spacing = None,
    affine: ArrayLike | None = None,
    threads: int | None = None,
    progress: Progress = None,
    full_output: bool = False,
) -> Any:
    """Find the brain in an MRI or CT of the head, as one piece with no handle and no cavity.

    Args:
        head: A 3D image. Its size in millimetres matters, and its orientation
            settles near ties. The axes of an array without `affine` run up, back and left, in that order.
        contrast: The kind of scan; "epi" is diffusion or fMRI.
        tight: Follow the cortex, without the fluid, dura and sinuses round it.
        brain_volume: For an animal, the expected volume of the brain in millilitres.
        margin: Millimetres by which to grow the mask.
        spacing: For an array, the millimetres between voxels along each of its axes.
        affine: Instead of `spacing`, nibabel's matrix from the array's indices to RAS millimetres.
        threads: By default, one a core.
        progress: Called with the finished fraction.
        full_output: Return a :class:`Brain`, with the volume, the contrast, the confidence and any warnings.

    Returns:
        A mask of 0 and 1 as uint8, of the same kind and geometry as `head`.

    Example:
        >>> import SimpleITK as sitk
        >>> from topoflow import betti_numbers
        >>> betti_numbers(extract_brain(sitk.ReadImage("head.nii.gz")))
        (1, 0, 0)
    """
    if affine is not None and spacing is not None:
        raise ValueError("give spacing or affine, not both")
    frame = open_frame(head, "head", spacing, content="head") if affine is None else AffineFrame(head, "head", affine)
    settings = {
        "contrast": contrast,
        "tight": tight,
        "brain_volume": brain_volume,
        "margin": margin,
        "threads": threads,
    }
    brain = find_brain(frame, settings, progress)
    pass_on(brain.warnings)
    return brain if full_output else brain.mask


def find_brain(frame: Frame, settings: dict[str, Any], progress: Progress = None) -> Brain:
    """The work of :func:`extract_brain`, which only returns its warnings."""
    results = run_filter("extract_brain", {"image": as_scalars(frame.raster, "head")}, settings, progress)
    return Brain(
        frame.wrap(results["mask"]),
        results["volume_ml"],
        tuple(results["warnings"]),
        results["contrast"],
        results["confidence"],
    )
