"""Masks and label images as people save them, on the image's grid or on another."""

from pathlib import Path

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from images import (
    ORIGIN,
    SHAPE,
    STREAMED_SHAPE,
    TIGHT_LIMIT,
    ball,
    count_labels,
    load,
    picture,
    read_as_labels,
    save,
    save_nifti,
    to_image,
)
from PIL import Image
from scipy import ndimage

LEFT, RIGHT = ball((5, 8, 5), 4), ball((6, 9, 16), 4)
LEFT_SEED, RIGHT_SEED = ball((5, 8, 5), 2), ball((6, 9, 16), 2)
SEEDS = (3 * LEFT_SEED + 7 * RIGHT_SEED).astype(np.uint8)
GROWN = 3 * LEFT + 7 * RIGHT


@pytest.fixture
def grow(topoflow):
    """Grows a mask in an image of two balls, and returns the labels and the warnings."""
    save("image.nii.gz", picture(LEFT | RIGHT).astype(np.uint8))

    def run(initial, *flags):
        report = topoflow.report("segment", "image.nii.gz", "out.nrrd", "--smoothness", 0, "--initial", initial, *flags)
        return load("out.nrrd"), " ".join(report["warnings"])

    return run


def save_segmentation(path, layers, segments, crop=np.s_[:, :, :]):
    """As 3D Slicer does. A segment is (name, layer, value), with no value in older files."""
    parts = [to_image(layer.astype(np.uint8))[crop] for layer in layers]
    image = parts[0] if len(parts) == 1 else sitk.Compose(parts)
    for number, (name, layer, value) in enumerate(segments):
        fields = {"ID": f"Segment_{number}", "Name": name} | ({"Layer": layer, "LabelValue": value} if value else {})
        for key, text in fields.items():
            image.SetMetaData(f"Segment{number}_{key}", str(text))
    sitk.WriteImage(image, path, True)
    Path(path).write_bytes(Path(path).read_bytes().replace(b"kinds: vector", b"kinds: list"))
    return path


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (1, "u1"),
        (255, "u1"),
        (1, "f4"),
        (300, "f8"),
        (65535, "i4"),
        (70000, "i4"),
        (2**32 - 1, "u4"),
        (2**24 + 1, "f8"),
    ],
)
def test_labels_keep_their_values(grow, value, kind):
    labels, warnings = grow(save("mask.nii.gz", (value * LEFT_SEED).astype(kind)))
    np.testing.assert_array_equal(labels, value * LEFT)
    assert not warnings


@pytest.mark.parametrize("extension", ["png", "tif"])
def test_labels_past_255_are_written_in_16_bits(topoflow, extension):
    save("image.png", picture(LEFT[5]).astype(np.uint8))
    save("mask.png", (40000 * LEFT_SEED[5]).astype(np.uint16))
    topoflow("segment", "image.png", f"out.{extension}", "--smoothness", 0, "--initial", "mask.png")
    np.testing.assert_array_equal(np.asarray(Image.open(f"out.{extension}")), 40000 * LEFT[5])


def test_probabilities_are_cut_at_a_half_with_a_warning(grow):
    labels, warnings = grow(save("mask.nrrd", 0.7 * LEFT_SEED + 0.3 * RIGHT_SEED))
    np.testing.assert_array_equal(labels, LEFT)
    assert "fractions" in warnings


@pytest.mark.parametrize(("name", "mode"), [("mask.jpg", "L"), ("mask.jpg", "RGB"), ("mask.png", "L")])
def test_a_picture_with_soft_edges_is_one_object(topoflow, name, mode):
    disc = Image.fromarray(255 * ball((128, 128), 60, (256, 256)).astype(np.uint8)).reduce(4)
    (disc if mode == "L" else Image.merge("RGB", [disc, disc.point(lambda v: v // 9), disc])).save(name)
    report = topoflow.report("topology", name)
    assert [entry["voxels"] for entry in report["labels"]] == [pytest.approx(np.pi * 15**2, rel=0.02)]
    assert report["betti"] == [1, 0] and len(report["warnings"]) == 1


@pytest.mark.parametrize(("top", "order", "kind"), [(1, 3, "f4"), (255, 3, "f4"), (255, 3, "i2"), (255, 1, "u1")])
def test_an_interpolated_mask_is_one_object_whole_and_streamed(topoflow, top, order, kind):
    soft = (
        ndimage.shift(top * ball((5, 8, 9), 4, STREAMED_SHAPE).astype(float), (0.3, 0.4, 0.2), order=order)
        .round(3)
        .astype(kind)
    )
    save("cost.nii", np.full(STREAMED_SHAPE, -1.0))
    for flags in [(), TIGHT_LIMIT]:
        report = topoflow.report(
            "cut", "cost.nii", "out.nii", "--boundary-weight", 0, "--mask", save("m.nii", soft), *flags
        )
        np.testing.assert_array_equal(load("out.nii"), soft >= top / 2)
        assert len(report["warnings"]) == 1 and report["streamed"] == bool(flags)


def test_labels_up_to_255_are_not_taken_for_soft_edges(topoflow):
    scattered = np.zeros((40, 40), np.uint8)
    scattered[::2, ::2].flat[:255] = np.arange(1, 256)
    packed = np.arange(256, dtype=np.uint8).reshape(16, 16).repeat(3, 0).repeat(3, 1)
    for labels in (scattered, packed):
        assert read_as_labels(topoflow, save("mask.png", labels), labels.shape) == count_labels(labels)


@pytest.mark.parametrize("form", ["qform", "sform"])
def test_a_mask_that_matches_either_form_of_a_nifti_image_lies_on_it(topoflow, form):
    forms = {"qform": np.diag([2.0, 2, 3, 1]), "sform": nibabel.affines.from_matvec(np.diag([2, 2, 3]), [12, 8, 0])}
    image = nibabel.Nifti1Image(np.full(SHAPE, -1.0).T, None)
    image.set_qform(forms["qform"], 1)
    image.set_sform(forms["sform"], 2)
    image.to_filename("in.nii")
    save_nifti("mask.nii", np.uint8(LEFT), forms[form])
    assert not topoflow.report("cut", "in.nii", "out.nii", "--boundary-weight", 0, "--mask", "mask.nii")["warnings"]
    np.testing.assert_array_equal(load("out.nii"), LEFT)


def test_nan_in_a_mask_is_background(grow):
    labels, warnings = grow(save("mask.nii", np.where(LEFT_SEED, 1, np.nan)))
    np.testing.assert_array_equal(labels, LEFT)
    assert f"{(~LEFT_SEED).sum()} voxels are NaN" in warnings


@pytest.mark.parametrize(
    ("value", "cause"), [(-1, "0 to 4294967295"), (2**32, "0 to 4294967295"), (2.5, "whole numbers")]
)
def test_values_that_cannot_be_labels_are_refused(topoflow, value, cause):
    assert cause in topoflow.refuses("topology", save("mask.nrrd", float(value) * LEFT))


@pytest.mark.parametrize("name", ["mask.png", "mask.tif"])
def test_the_indices_of_a_colour_palette_are_the_labels(topoflow, name):
    image = Image.fromarray(SEEDS[5])
    image.putpalette([0, 0, 0] + [200, 30, 90] * 255)
    image.save(name)
    assert read_as_labels(topoflow, name, SEEDS[5].shape) == count_labels(SEEDS[5])


def test_the_colours_of_an_rgb_mask_are_numbered(topoflow):
    Image.fromarray(255 * np.stack([LEFT[5], RIGHT[5], 0 * LEFT[5]], -1).astype(np.uint8)).save("mask.png")
    assert read_as_labels(topoflow, "mask.png", LEFT[5].shape) == {1: LEFT[5].sum(), 2: RIGHT[5].sum()}


def test_an_origin_that_differs_by_rounding_is_accepted_in_silence(grow):
    labels, warnings = grow(save("mask.nrrd", SEEDS, origin=np.add(ORIGIN, 1e-5).tolist()))
    np.testing.assert_array_equal(labels, GROWN)
    assert not warnings


@pytest.mark.parametrize(
    "regrid",
    [
        lambda image: image[2:20, 3:15, 1:11],
        lambda image: sitk.Expand(image, [2, 2, 3], sitk.sitkNearestNeighbor),
        lambda image: sitk.DICOMOrient(image, "RAS"),
        lambda image: sitk.DICOMOrient(image, "SAL"),
    ],
    ids=["cropped", "finer", "flipped", "permuted"],
)
def test_a_mask_on_another_grid_is_resampled_with_a_warning(grow, regrid):
    sitk.WriteImage(regrid(to_image(SEEDS)), "mask.nii.gz")
    labels, warnings = grow("mask.nii.gz")
    np.testing.assert_array_equal(labels, GROWN)
    assert "resampled" in warnings


def test_a_label_that_resampling_loses_is_reported(grow):
    padded = sitk.ConstantPad(to_image(SEEDS), [3, 0, 0], [0, 0, 0])
    padded[0, 0, 0] = 9
    sitk.WriteImage(padded, "mask.nrrd")
    assert "1 labels of 'mask.nrrd' lie outside" in grow("mask.nrrd")[1]


def test_a_mask_saved_without_geometry_is_laid_voxel_on_voxel(grow):
    tifffile.imwrite("mask.tif", SEEDS)
    np.testing.assert_array_equal(grow("mask.tif")[0], GROWN)
    labels, warnings = grow(save_nifti("mask.nii", SEEDS))
    np.testing.assert_array_equal(labels, GROWN)
    assert "no geometry" in warnings


def test_a_mask_follows_the_spacing_that_is_given_for_its_image(grow):
    labels, warnings = grow(save("mask.nrrd", SEEDS), "--spacing", 1, 1, 3)
    np.testing.assert_array_equal(labels, GROWN)
    assert not warnings


@pytest.mark.parametrize(
    ("image", "mask"), [("image.tif", "mask.tif"), ("image.nii", "mask.nii"), ("placed.nii", "mask.nii")]
)
def test_a_mask_of_another_size_with_no_geometry_is_refused(topoflow, image, mask):
    for name, array in {"image": picture(LEFT).astype(np.uint8), "mask": SEEDS[:, :, :-2]}.items():
        tifffile.imwrite(f"{name}.tif", array)
        save_nifti(f"{name}.nii", array)
    save("placed.nii", LEFT)
    message = topoflow.refuses("segment", image, "out.nii", "--initial", mask)
    assert all(part in message for part in ["differs in size", "20 x 18 x 12", "22 x 18 x 12"])


def test_a_mask_that_misses_the_image_is_refused(topoflow):
    save("mask.nii", SEEDS, origin=(500, 0, 0))
    assert "does not overlap" in topoflow.refuses("segment", save("in.nii", LEFT), "out.nii", "--initial", "mask.nii")


def test_a_cropped_slicer_segmentation_keeps_its_labels(grow):
    save_segmentation("s.seg.nrrd", [SEEDS], [("left", 0, 3), ("right", 0, 7)], np.s_[3:19, 6:12, 3:9])
    np.testing.assert_array_equal(grow("s.seg.nrrd")[0], GROWN)
    np.testing.assert_array_equal(grow("s.seg.nrrd", "--segment", "right")[0], 7 * RIGHT)


def test_only_a_segmentation_that_is_cropped_from_the_grid_is_used_in_silence(grow):
    save_segmentation("s.seg.nrrd", [SEEDS], [("left", 0, 3), ("right", 0, 7)], np.s_[3:19, 6:12, 3:9])
    assert not grow("s.seg.nrrd")[1]
    image = sitk.ReadImage("s.seg.nrrd")
    for shift, scale in [((0.3, 0, 0), 1), ((0, 0, 0), 1.05), ((-4, 0, 0), 1)]:
        moved = sitk.Image(image)
        moved.SetOrigin(image.TransformContinuousIndexToPhysicalPoint(shift))
        moved.SetSpacing(np.multiply(image.GetSpacing(), scale))
        sitk.WriteImage(moved, "moved.seg.nrrd")
        assert "resampled" in grow("moved.seg.nrrd")[1]


@pytest.mark.parametrize("flags", [(), ("--memory-limit", 0.2, "--growth-radius", 1)], ids=["whole", "streamed"])
def test_an_nrrd_result_keeps_the_names_of_its_segments(topoflow, flags):
    save_segmentation("s.seg.nrrd", [SEEDS], [("left", 0, 3), ("right", 0, 7)])
    report = topoflow.report("cut", save("in.nii", 1 - 2.0 * LEFT), "out.nrrd", "--initial", "s.seg.nrrd", *flags)
    assert report["streamed"] == bool(flags)
    assert [label["name"] for label in topoflow.report("topology", "out.nrrd")["labels"]] == ["left", "right"]
    assert topoflow.report("topology", "out.nrrd", "--segment", 7)["labels"][0]["name"] == "right"


@pytest.mark.parametrize("values", [(3, 7), (None, None)], ids=["current", "old"])
def test_layers_that_do_not_overlap_are_merged(grow, values):
    layers = [(values[0] or 1) * LEFT_SEED, (values[1] or 1) * RIGHT_SEED]
    save_segmentation("s.seg.nrrd", layers, [("left", 0, values[0]), ("right", 1, values[1])])
    np.testing.assert_array_equal(grow("s.seg.nrrd")[0], (values[0] or 1) * LEFT + (values[1] or 2) * RIGHT)


def test_overlapping_segments_are_listed_and_one_is_picked_by_name(topoflow, grow):
    name = 'lésion "A", <1 cm> & co'
    segments = [("left", 0, 3), ("right", 0, 7), (name, 1, 3)]
    save_segmentation("s.seg.nrrd", [SEEDS, 3 * ball((6, 9, 16), 1)], segments)
    message = topoflow.refuses("topology", "s.seg.nrrd")
    assert all(part in message for part in ["overlap", "--segment", "\n  left", name])
    assert "\n  right" in topoflow.refuses("topology", "s.seg.nrrd", "--segment", "middle")
    np.testing.assert_array_equal(grow("s.seg.nrrd", "--segment", name)[0], 3 * RIGHT)
    assert topoflow.report("topology", "s.seg.nrrd", "--segment", name)["labels"][0]["name"] == name


def test_a_plain_label_is_picked_by_its_number(topoflow, grow):
    np.testing.assert_array_equal(grow(save("mask.nii", SEEDS), "--segment", 7)[0], 7 * RIGHT)
    assert "no segment or label '4'" in topoflow.refuses("topology", "mask.nii", "--segment", 4)


@pytest.mark.parametrize(
    "seed", [np.s_[5, 8, 1], np.s_[5, 7:10, 1:3], np.s_[5, 8, 0]], ids=["one voxel", "one slice", "on the border"]
)
def test_small_seeds_grow_like_any_other(topoflow, seed):
    target, mask = ball((5, 8, 1), 4), np.zeros(SHAPE, bool)
    mask[seed] = True
    save("in.nii", picture(target).astype(np.uint8))
    topoflow("segment", "in.nii", "out.nii", "--smoothness", 0, "--initial", save("mask.nii", mask))
    np.testing.assert_array_equal(load("out.nii"), target)


def test_a_dark_object_is_found_by_its_seed_or_on_request(topoflow):
    save("in.nii", picture(~LEFT).astype(np.uint8))
    for flags, expected in [((), ~LEFT), (("--dark",), LEFT), (("--initial", save("mask.nii", LEFT_SEED)), LEFT)]:
        topoflow("segment", "in.nii", "out.nii", "--smoothness", 0, *flags)
        np.testing.assert_array_equal(load("out.nii"), expected)


@pytest.mark.parametrize("command", ["segment", "cut"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--initial", "empty.nii"), "empty"),
        (("--foreground-seeds", "left.nii", "--background-seeds", "left.nii"), "both foreground and background"),
        (("--initial", "left.nii", "--background-seeds", "left.nii"), "seed"),
        (("--initial", "left.nii", "--foreground-seeds", "right.nii"), "seed"),
        (("--segment", "left"), "--initial"),
    ],
)
def test_masks_that_are_empty_or_contradict_each_other_are_refused(topoflow, command, flags, cause):
    for name, mask in {"empty": LEFT & RIGHT, "left": LEFT, "right": RIGHT}.items():
        save(f"{name}.nii", mask)
    assert cause in topoflow.refuses(command, "left.nii", "out.nii", *flags)
