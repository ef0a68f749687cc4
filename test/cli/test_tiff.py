"""TIFF stacks as tifffile, ImageJ and OME software write them."""

import struct
from pathlib import Path

import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from images import (
    STREAMED_SHAPE,
    assert_reads_as,
    assert_reads_whole_and_streamed,
    blob,
    costs,
    count_labels,
    load,
    read_as_labels,
    save,
)
from PIL import Image

COST = costs(STREAMED_SHAPE).astype(np.int16)


@pytest.mark.parametrize("kind", ["i1", "i2", "i4", "i8", "f4", "f8"])
@pytest.mark.parametrize(
    "layout",
    [{}, {"tile": (16, 16)}, {"compression": "zlib", "rowsperstrip": 5}, {"byteorder": ">", "bigtiff": True}],
    ids=["plain", "tiled", "compressed", "big"],
)
def test_every_type_and_layout_is_read(topoflow, kind, layout):
    tifffile.imwrite("in.tif", COST.astype(kind), **layout)
    assert_reads_as(topoflow, "in.tif", COST, 1)


def test_a_stack_of_bits_is_a_mask(topoflow):
    tifffile.imwrite("in.tif", blob())
    assert read_as_labels(topoflow, "in.tif", blob().shape) == count_labels(blob())


def test_spacing_is_supplied_by_the_flag_and_kept_in_a_tiff_output(topoflow):
    tifffile.imwrite("in.tif", COST)
    assert_reads_as(topoflow, "in.tif", COST, 0.8 * 0.8 * 1.75, "--spacing", 0.8, 0.8, 1.75)
    topoflow("cut", "in.tif", "out.tif", "--boundary-weight", 0, "--spacing", 0.8, 0.8, 1.75)
    np.testing.assert_array_equal(tifffile.imread("out.tif"), COST < 0)
    np.testing.assert_array_equal(load("out.tif"), COST < 0)
    topoflow("cut", "out.tif", "again.nrrd")
    assert sitk.ReadImage("again.nrrd").GetSpacing() == pytest.approx((0.8, 0.8, 1.75))


def test_the_calibration_of_imagej_is_read_and_written(topoflow):
    metadata = {"axes": "ZYX", "spacing": 3.0, "unit": "micron"}
    tifffile.imwrite("in.tif", COST, imagej=True, resolution=(2, 4), metadata=metadata)
    assert_reads_as(topoflow, "in.tif", COST, 0.5 * 0.25 * 3)
    topoflow("cut", "in.tif", "out.tif")
    with tifffile.TiffFile("out.tif") as written:
        assert (written.imagej_metadata["spacing"], written.imagej_metadata["unit"]) == (3, "micron")
        assert written.pages[0].resolution == (2, 4)


def test_the_calibration_of_ome_is_read(topoflow):
    metadata = {"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 3.0}
    tifffile.imwrite("in.ome.tif", COST, metadata=metadata)
    assert_reads_as(topoflow, "in.ome.tif", COST, 0.5 * 0.25 * 3)


def test_the_spacing_that_itk_writes_is_read(topoflow):
    assert_reads_as(topoflow, save("in.tif", COST, spacing=(0.5, 0.25, 1)), COST, 0.5 * 0.25 * 0.5)


def test_a_resolution_for_printing_is_not_a_spacing(topoflow):
    tifffile.imwrite("in.tif", COST, resolution=(72, 72), resolutionunit="inch")
    assert_reads_as(topoflow, "in.tif", COST, 1)


def test_a_plain_stack_that_tifffile_marks_as_channels_is_a_stack(topoflow):
    tifffile.imwrite("in.tif", COST, imagej=True)
    assert_reads_as(topoflow, "in.tif", COST, 1)


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("ZCYX", {"imagej": True}),
        ("ZCYX", {"ome": True}),
        ("CZYX", {"ome": True}),
        ("ZSYX", {"planarconfig": "separate", "photometric": "minisblack"}),
    ],
)
def test_the_channels_of_a_hyperstack_are_not_slices(topoflow, axes, options):
    stack = np.stack([np.where(blob(), 200, 10), np.where(blob(), 50, 30)], axis=0 if axes[0] == "C" else 1)
    tifffile.imwrite("in.tif", stack.astype(np.uint8), metadata={"axes": axes}, **options)
    report = topoflow.report("segment", "in.tif", "out.nrrd", "--smoothness", 0)
    assert report["means"]["foreground"] == pytest.approx([200, 50], abs=0.01)
    np.testing.assert_array_equal(load("out.nrrd"), blob())


def test_a_jpeg_compressed_page_is_read_as_rgb(topoflow):
    colours = np.broadcast_to(np.uint8([200, 30, 90]), (32, 32, 3)).copy()
    colours[:16] = 0
    Image.fromarray(colours).convert("YCbCr").save("in.tif", compression="jpeg", quality=100)
    assert topoflow.report("segment", "in.tif", "out.png")["means"]["foreground"] == pytest.approx([200, 30, 90], abs=6)


def test_a_thumbnail_is_not_a_slice(topoflow):
    with tifffile.TiffWriter("in.tif") as writer:
        writer.write(COST)
        writer.write(COST[0, ::2, ::2], subfiletype=1)
    assert_reads_as(topoflow, "in.tif", COST, 1)


@pytest.mark.parametrize("options", [{"imagej": True}, {"ome": True}, {}])
def test_a_time_series_is_refused(topoflow, options):
    tifffile.imwrite("in.tif", np.stack([COST, COST]), metadata={"axes": "TZYX"}, **options)
    assert "time series" in topoflow.refuses("segment", "in.tif", "out.tif")


def test_pages_of_different_sizes_are_refused(topoflow):
    with tifffile.TiffWriter("in.tif") as writer:
        writer.write(COST[0])
        writer.write(COST[0, :9])
    assert "pages differ" in topoflow.refuses("segment", "in.tif", "out.tif")


def test_half_precision_is_read(topoflow):
    halves = (COST * np.array([1e-6, 1, 500])[np.arange(COST.shape[2]) % 3]).astype(np.float16)
    tifffile.imwrite("in.tif", halves, byteorder=">")
    assert_reads_whole_and_streamed(topoflow, "in.tif", halves, 1)


@pytest.mark.parametrize(
    ("axes", "options"),
    [("TZCYX", {"imagej": True}), ("TZCYX", {}), ("CZTYX", {}), ("ZTCYX", {"ome": True}), ("CTZYX", {"ome": True})],
)
def test_a_volume_and_a_channel_are_picked_in_any_order_of_axes(topoflow, axes, options):
    stack = np.zeros((2, 12, 5, *COST.shape[1:]), np.int16)
    stack[1, :, 3] = COST
    tifffile.imwrite("in.tif", np.einsum(f"TZCYX->{axes}", stack), metadata={"axes": axes}, **options)
    assert_reads_whole_and_streamed(topoflow, "in.tif", COST, 1, "--volume", 1, "--channel", 3)
    assert "it has 5 channels" in topoflow.refuses("cut", "in.tif", "out.tif", "--volume", 1, "--channel", 5)


def test_many_channels_without_slices_are_channels_on_request(topoflow):
    tifffile.imwrite("in.tif", COST, imagej=True)
    assert "--channel" in assert_reads_as(topoflow, "in.tif", COST, 1)["warnings"][0]
    assert not assert_reads_as(topoflow, "in.tif", COST[5], 1, "--channel", 5)["warnings"]


@pytest.mark.parametrize("options", [{"imagej": True, "byteorder": ">"}, {}])
def test_planes_after_the_only_directory_are_read(topoflow, options):
    tifffile.imwrite("in.tif", COST.astype(np.float32), truncate=True, metadata={"axes": "ZYX"}, **options)
    assert_reads_whole_and_streamed(topoflow, "in.tif", COST, 1)
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:-100])
    assert "truncated" in topoflow.refuses("cut", "in.tif", "out.tif")


def test_volumes_that_were_appended_are_not_one_tall_stack(topoflow):
    tifffile.imwrite("in.tif", -COST)
    tifffile.imwrite("in.tif", COST, append=True)
    assert_reads_as(topoflow, "in.tif", COST, 1, "--volume", 1)


def test_the_signed_values_of_imagej_are_true(topoflow):
    metadata = {"axes": "ZYX", "cf": 0, "c0": -32768.0, "c1": 1.0}
    tifffile.imwrite("in.tif", (COST.astype(int) + 32768).astype(np.uint16), imagej=True, metadata=metadata)
    assert_reads_whole_and_streamed(topoflow, "in.tif", COST, 1)


@pytest.mark.parametrize("count", [3, 4])
def test_planes_tagged_as_colour_bring_a_warning_unless_their_axis_is_named(topoflow, count):
    options = {"photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite("in.tif", COST[:count], **options)
    assert f"{count} planes are tagged as colour" in topoflow("segment", "in.tif", "out.tif").stderr
    assert_reads_as(topoflow, "in.tif", COST[count - 1], 1, "--channel", count - 1)
    tifffile.imwrite("in.tif", COST[:count], metadata={"axes": "ZYX"}, **options)
    assert not assert_reads_as(topoflow, "in.tif", COST[:count], 1)["warnings"]


def test_the_series_of_an_ome_file_are_listed_and_picked(topoflow):
    with tifffile.TiffWriter("in.ome.tif") as writer:
        writer.write(-COST[:5, :9], metadata={"axes": "ZYX", "Name": 'well "A" <1>', "PhysicalSizeX": 9.0})
        writer.write(COST, metadata={"axes": "ZYX", "Name": "B"})
    assert "0  'well \"A\" <1>'  44 x 9 x 5" in topoflow.refuses("cut", "in.ome.tif", "out.tif")
    assert_reads_whole_and_streamed(topoflow, "in.ome.tif", COST, 1, "--series", 1)


def test_an_ome_image_is_gathered_from_its_files(topoflow):
    names = ["a.ome.tif", "b.ome.tif"]
    planes = "".join(
        f"<o:TiffData FirstC='{c}' PlaneCount='12'><o:UUID FileName='{name}'>id{c}</o:UUID></o:TiffData>"
        for c, name in enumerate(names)
    )
    for c, cost in enumerate([-COST, COST]):
        xml = (
            f"<o:OME xmlns:o='ome' UUID='id{c}'><!-- SizeZ=\"3\" --><o:Image><o:Pixels DimensionOrder='XYZCT'\n"
            f"SizeX='44' SizeY='36' SizeZ = '12' SizeC='2' SizeT='1'>{planes}</o:Pixels></o:Image></o:OME>"
        )
        tifffile.imwrite(names[c], cost, description=xml, metadata=None)
    assert_reads_as(topoflow, names[0], COST, 1, "--channel", 1)
    assert_reads_as(topoflow, ".", COST, 1, "--channel", 1, "--series", 0)
    Path(names[1]).unlink()
    assert "b.ome.tif', which is missing" in topoflow.refuses("cut", names[0], "out.nii", "--channel", 1)


def test_the_times_and_spacing_of_a_zeiss_file_are_read(topoflow):
    block = struct.pack("<10i3d", 0x0400494C, 64, 44, 36, 12, 1, 2, 2, 0, 0, 0.5e-6, 0.25e-6, 3e-6)
    tifffile.imwrite("in.tif", np.concatenate([-COST, COST]), metadata=None, extratags=[(34412, "B", 64, block, True)])
    assert_reads_as(topoflow, Path("in.tif").rename("in.lsm"), COST, 0.5 * 0.25 * 3, "--volume", 1)


def test_the_planes_of_a_metamorph_stack_are_read(topoflow):
    tifffile.imwrite("in.tif", COST[0], metadata=None, extratags=[(33629, "2I", 12, (1, 1) * 12, True)])
    Path("in.stk").write_bytes(Path("in.tif").read_bytes() + COST[1:].tobytes())
    assert_reads_as(topoflow, "in.stk", COST, 1)


def test_a_codec_that_is_not_supported_is_named(topoflow):
    tifffile.imwrite("in.tif", COST[0])
    with tifffile.TiffFile("in.tif", mode="r+") as file:
        file.pages[0].tags["Compression"].overwrite(33005)
    assert "JPEG 2000, which is not supported" in topoflow.refuses("cut", "in.tif", "out.tif")
