"""Files as people save them are read as the clean file is, and outputs keep the input's geometry."""

import gzip
import os
from pathlib import Path

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
from images import (
    SPACING,
    STREAMED_SHAPE,
    assert_reads_as,
    assert_reads_whole_and_streamed,
    assert_same_geometry,
    blob,
    costs,
    count_labels,
    load,
    picture,
    read_as_labels,
    save,
    save_nifti,
    to_image,
)
from PIL import Image

VOLUME = np.prod(SPACING)
COST = costs(STREAMED_SHAPE).astype(np.int16)


@pytest.mark.parametrize("extension", ["nii", "nii.gz", "hdr", "img.gz", "nrrd", "nhdr", "mha", "mhd"])
@pytest.mark.parametrize("compress", [False, True])
def test_each_volume_format_is_read_with_its_geometry(topoflow, extension, compress):
    assert_reads_as(topoflow, save(f"in.{extension}", COST, compress), COST, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))


@pytest.mark.parametrize("extension", ["nii", "nii.gz", "nrrd", "nhdr", "mha", "mhd"])
@pytest.mark.parametrize("source", ["in.nii.gz", "in.mha"])
def test_each_volume_format_is_written_with_the_geometry_of_the_input(topoflow, extension, source):
    topoflow("cut", save(source, COST), f"out.{extension}", "--boundary-weight", 0)
    np.testing.assert_array_equal(load(f"out.{extension}"), COST < 0)
    assert_same_geometry(f"out.{extension}", to_image(COST))


@pytest.mark.parametrize("extension", ["nii.gz", "nii", "nrrd", "mha", "mhd", "tif", "png"])
def test_upper_case_extensions_and_names_with_spaces_and_accents_work(topoflow, extension):
    image = picture(blob()[5]).astype(np.uint8)
    os.mkdir("Données à trier")
    source, output = (f"Données à trier/{name}.{extension.upper()}" for name in ("Tête 100%", "Résultat 1"))
    os.rename(save(f"Données à trier/x.{extension}", image), source)
    topoflow("segment", source, output)
    os.rename(output, f"Données à trier/y.{extension}")
    np.testing.assert_array_equal(load(f"Données à trier/y.{extension}"), blob()[5])


@pytest.mark.parametrize("extension", ["nii", "nrrd", "mha"])
@pytest.mark.parametrize("kind", ["i1", "i2", "i4", "i8", "f4", "f8", "u1", "u2", "u4", "u8"])
def test_every_pixel_type_keeps_its_values(topoflow, kind, extension):
    if kind[0] == "u":
        labels = (blob() * 200).astype(kind)
        assert read_as_labels(topoflow, save(f"in.{extension}", labels), labels.shape) == count_labels(labels)
    else:
        assert_reads_as(topoflow, save(f"in.{extension}", COST.astype(kind)), COST, VOLUME)


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (10, -1200)])
def test_the_scale_of_the_intensities_does_not_change_the_labels(topoflow, scale, offset):
    image = picture(blob(), noise=45).astype(np.float64)
    topoflow("segment", save("clean.nii", image), "expected.nii")
    topoflow("segment", save("scaled.nii", image * scale + offset), "out.nii")
    assert load("expected.nii").any()
    np.testing.assert_array_equal(load("out.nii"), load("expected.nii"))


def test_the_content_decides_the_format_where_the_extension_is_wrong(topoflow):
    os.rename(save("in.nrrd", COST), "in.nii")
    assert_reads_as(topoflow, "in.nii", COST, VOLUME)
    os.rename(save("in.nii", COST), "in.nii.gz")
    assert_reads_as(topoflow, "in.nii.gz", COST, VOLUME)
    Path("in.nii").write_bytes(gzip.compress(Path("in.nii.gz").read_bytes()))
    assert_reads_as(topoflow, "in.nii", COST, VOLUME)


def test_a_big_endian_nifti_with_a_scale_factor_and_an_extension_is_read(topoflow):
    image = nibabel.Nifti1Image(COST.T, np.eye(4), nibabel.Nifti1Header(endianness=">"), dtype=np.int16)
    image.header.set_slope_inter(0.5, -1.25)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a note of some length"))
    image.to_filename("in.nii.gz")
    assert_reads_as(topoflow, "in.nii.gz", COST * 0.5 - 1.25, 1)


def test_an_analyze_pair_is_read_by_either_name(topoflow):
    nibabel.AnalyzeImage(COST.T, np.diag([2, 1, 1, 1])).to_filename("in.hdr")
    assert_reads_as(topoflow, "in.hdr", COST, 2)
    assert_reads_as(topoflow, "in.img", COST, 2)


def test_a_nifti_in_microns_is_measured_in_millimetres(topoflow):
    image = nibabel.Nifti1Image(COST.T, np.diag([500, 500, 2000, 1]))
    image.header.set_xyzt_units("micron")
    image.to_filename("in.nii")
    assert_reads_as(topoflow, "in.nii", COST, 0.5)


@pytest.mark.parametrize(("qform_code", "sform_code"), [(0, 0), (1, 0), (0, 4), (1, 1), (1, 2)])
def test_a_nifti_output_lies_on_its_input_for_both_nibabel_and_itk(topoflow, qform_code, sform_code):
    image = nibabel.Nifti1Image(COST.T, None)
    image.set_qform(nibabel.affines.from_matvec(np.diag([-2, 1, 3]), [4, 5, 6]), qform_code)
    image.set_sform(nibabel.affines.from_matvec(np.diag([2, -1, 3]), [-7, 8, 9]), sform_code)
    image.to_filename("in.nii")
    topoflow("cut", "in.nii", "out.nii")
    written = nibabel.load("out.nii")
    np.testing.assert_array_equal(written.affine, nibabel.load("in.nii").affine)
    assert (written.header["qform_code"], written.header["sform_code"]) == (qform_code, sform_code)
    assert_same_geometry("out.nii", sitk.ReadImage("in.nii"))
    topoflow("cut", "in.nii", "out.nrrd")
    assert_same_geometry("out.nrrd", sitk.ReadImage("in.nii"))


def test_a_skewed_nifti_is_read_with_a_warning_and_its_output_opens_in_itk(topoflow):
    affine = np.eye(4)
    affine[0, 1] = 0.01
    report = assert_reads_as(topoflow, save_nifti("in.nii.gz", COST, affine), COST, np.hypot(1, 0.01))
    assert "skewed" in report["warnings"][0]
    assert "skewed" in topoflow("cut", "in.nii.gz", "out.nii.gz", "--boundary-weight", 0).stderr
    np.testing.assert_allclose(nibabel.load("out.nii.gz").affine, affine, atol=1e-7)
    np.testing.assert_array_equal(load("out.nii.gz"), COST < 0)


@pytest.mark.parametrize("orientation", ["RAS", "PIL", "SLA"])
def test_flipped_and_permuted_axes_give_the_same_labels_in_physical_space(topoflow, orientation):
    clean = to_image(picture(blob(), noise=45).astype(np.uint8))
    sitk.WriteImage(clean, "clean.nrrd")
    sitk.WriteImage(sitk.DICOMOrient(clean, orientation), "turned.nii.gz")
    topoflow("segment", "clean.nrrd", "expected.nrrd")
    topoflow("segment", "turned.nii.gz", "out.nii.gz")
    back = sitk.Resample(sitk.ReadImage("out.nii.gz"), clean, interpolator=sitk.sitkNearestNeighbor)
    np.testing.assert_array_equal(sitk.GetArrayFromImage(back), load("expected.nrrd"))


@pytest.mark.parametrize("extension", ["nii.gz", "nrrd", "mha"])
def test_a_4d_image_of_one_volume_is_3d(topoflow, extension):
    assert len(assert_reads_as(topoflow, save(f"in.{extension}", COST[None]), COST, 1)["betti"]) == 3


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_volume_of_one_slice_is_2d_and_its_output_is_that_slice(topoflow, axis):
    cost = COST.take([3], axis)
    report = assert_reads_as(topoflow, save("in.nii.gz", cost), cost, VOLUME / SPACING[2 - axis])
    assert len(report["betti"]) == 2
    assert_same_geometry("read.nrrd", to_image(cost))
    topoflow("cut", "in.nii.gz", "out.png", "--boundary-weight", 0)
    np.testing.assert_array_equal(load("out.png"), cost.squeeze() < 0)


@pytest.mark.parametrize("extension", ["nii.gz", "nrrd"])
def test_nan_is_background_and_is_counted_in_a_warning(topoflow, extension):
    image = picture(blob()).astype(np.float32) - 200  # so that 0 would be foreground
    image[:, :, -3:] = np.nan
    report = topoflow.report("segment", save(f"in.{extension}", image), "out.nrrd", "--smoothness", 0)
    np.testing.assert_array_equal(load("out.nrrd"), blob())
    (warning,) = report["warnings"]
    assert "NaN" in warning
    assert str(np.isnan(image).sum()) in warning


@pytest.mark.parametrize("name", ["L.png", "LA.png", "RGB.png", "RGBA.png", "P.png", "RGBA.tif", "P.tif", "RGB.bmp"])
def test_a_picture_that_is_really_grey_has_one_channel(topoflow, name):
    grey = Image.fromarray(picture(blob()[5]).astype(np.uint8))
    grey.save("grey.png")
    mode = name.split(".")[0]
    image = grey.convert("RGB").quantize() if mode == "P" else grey.convert(mode)
    if mode.endswith("A"):
        image.putalpha(Image.fromarray(costs(blob()[5].shape).astype(np.uint8)))
    image.save(name)
    expected = topoflow.report("segment", "grey.png", "expected.png")
    report = topoflow.report("segment", name, "out.png")
    assert (report["means"], report["energy"]) == (expected["means"], expected["energy"])
    np.testing.assert_array_equal(load("out.png"), blob()[5])


def test_a_jpeg_is_read(topoflow):
    Image.fromarray(picture(blob()[5]).astype(np.uint8)).save("in.jpg", quality=95, dpi=(72, 72))
    topoflow("segment", "in.jpg", "out.nrrd")
    np.testing.assert_array_equal(load("out.nrrd"), blob()[5])
    assert sitk.ReadImage("out.nrrd").GetSpacing() == (1, 1)


@pytest.mark.parametrize("name", ["in.png", "in.nii.gz", "in.nrrd", "in.mha", "in.tif"])
def test_the_channels_of_a_colour_image_stay_apart(topoflow, name):
    colours = np.where(blob()[5, ..., None], [200, 10, 60], [10, 60, 140]).astype(np.uint8)
    sitk.WriteImage(sitk.GetImageFromArray(colours, isVector=True), name)
    report = topoflow.report("segment", name, "out.png")
    assert report["means"]["foreground"] == pytest.approx([200, 10, 60], abs=0.01)
    np.testing.assert_array_equal(load("out.png"), blob()[5])


@pytest.mark.parametrize("flags", [("0.5", "3"), ("0.5,3",)])
def test_spacing_is_supplied_for_a_png(topoflow, flags):
    save("in.png", picture(blob()[5]).astype(np.uint8))
    topoflow("segment", "--spacing", *flags, "in.png", "out.nii.gz")
    assert sitk.ReadImage("out.nii.gz").GetSpacing() == (0.5, 3)


@pytest.mark.parametrize(("name", "kind"), [("in.mgz", "i2"), ("in.mgh", "f4"), ("in.mgz", "i4")])
def test_freesurfer_files_are_read_and_written_as_nibabel_does(topoflow, name, kind):
    affine = nibabel.load(save("in.nii", COST)).affine
    nibabel.MGHImage(COST.T.astype(kind), affine).to_filename(name)
    assert_reads_whole_and_streamed(topoflow, name, COST, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))
    output = name.replace("in", "out")
    topoflow(
        "cut", "in.nii", output, "--boundary-weight", 0, "--initial", save("seed.nii", 300 * np.uint16(COST < -80))
    )
    assert nibabel.load(output).get_fdata().max() == 300
    np.testing.assert_allclose(nibabel.load(output).affine, affine, atol=1e-4)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("name", ["in.nii.gz", "in.nii", "in.img"])
def test_nifti_2_is_read(topoflow, name, order):
    affine = nibabel.load(save("first.nii", COST)).affine
    kind = nibabel.Nifti2Pair if name == "in.img" else nibabel.Nifti2Image
    image = kind(COST.T, affine, kind.header_class(endianness=order), dtype=np.int16)
    image.header.set_slope_inter(2, 1)
    image.to_filename(name)
    assert_reads_whole_and_streamed(topoflow, name, 2 * COST + 1, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))


@pytest.mark.parametrize("name", ["in.mrc", "in.vtk", "in.gipl", "in.mnc", "in.h5"])
def test_the_other_formats_of_itk_are_read_unless_truncated(topoflow, name):
    save(name, COST, direction=np.eye(3))
    assert_reads_whole_and_streamed(topoflow, name, COST, VOLUME)
    Path(name).write_bytes(Path(name).read_bytes()[:-2000])
    assert f"cannot read '{name}'" in topoflow.refuses("cut", name, "out.nii")


def test_minc_is_placed_as_nibabel_places_it(topoflow):
    source = Path(nibabel.__file__).parent / "tests/data/tiny.mnc"
    if "mincconvert" in topoflow("segment", source, "out.nii", status=None).stderr:
        pytest.skip("this ITK reads only MINC 2")
    expected, written = (nibabel.as_closest_canonical(nibabel.load(path)) for path in (source, "out.nii"))
    np.testing.assert_allclose(written.affine, expected.affine)


@pytest.mark.parametrize(("scale", "spacing"), [(1.004, 2), (1.5, 3)])
def test_an_sform_places_the_image_even_if_its_scale_is_off(topoflow, scale, spacing):
    image = nibabel.Nifti1Image(COST.T, None)
    image.set_qform(np.diag([2, 2, 2, 1]), 1)
    image.set_sform(nibabel.affines.from_matvec(2 * scale * np.eye(3), [40, 50, 60]), 1)
    image.to_filename("in.nii")
    assert "sform" in assert_reads_as(topoflow, "in.nii", COST, spacing**3)["warnings"][0]
    assert sitk.ReadImage("read.nrrd").GetOrigin() == (-40, -50, 60)


def test_a_2d_nifti_keeps_its_place_in_space(topoflow):
    coronal = np.array([[2, 0, 0, 5], [0, 0, 1, 6], [0, 3, 0, 7], [0, 0, 0, 1.0]])
    assert_reads_as(topoflow, save_nifti("in.nii", COST[0], coronal), COST[0], 6)
    topoflow("cut", "in.nii", "out.nii")
    assert nibabel.load("out.nii").shape == COST[0].T.shape
    np.testing.assert_array_equal(nibabel.load("out.nii").affine, coronal)


def test_a_png_with_transparency_or_of_one_bit_is_read(topoflow):
    Image.fromarray(blob()[5]).save("bits.png")
    assert read_as_labels(topoflow, "bits.png", blob()[5].shape) == {255: blob()[5].sum()}
    indexed = Image.fromarray(2 * blob()[5].astype(np.uint8))
    indexed.putpalette([0, 0, 0, 255, 0, 0, 0, 255, 0])
    indexed.save("indexed.png", transparency=0)
    assert read_as_labels(topoflow, "indexed.png", blob()[5].shape) == {2: blob()[5].sum()}


def test_a_png_output_keeps_the_spacing_for_itk(topoflow):
    topoflow("cut", save("in.nii", COST[0]), "out.png", "--spacing", 0.5, 3)
    assert sitk.ReadImage("out.png").GetSpacing() == (0.5, 3)
    topoflow("cut", "out.png", "again.nrrd")
    assert sitk.ReadImage("again.nrrd").GetSpacing() == (0.5, 3)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("in.nhdr", "\n", "\r\n"), ("in.nhdr", ": ", ":   "), ("in.mhd", "\n", " \r\n\r\n  "), ("in.mhd", " = ", "=\t")],
)
def test_a_header_is_read_with_any_white_space_that_its_format_allows(topoflow, name, old, new):
    header = Path(save(name, COST))
    header.write_bytes(header.read_text().replace(old, new).encode())
    assert_reads_as(topoflow, name, COST, VOLUME)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("name", ["in.nhdr", "in.mhd"])
def test_a_header_is_read_as_an_editor_saves_it(topoflow, name, encoding):
    lines = Path(save(name, COST)).read_text().splitlines()
    lines.sort(key=lambda line: line.startswith(("space origin", "ElementSpacing")))  # after the name of the data
    Path(name).write_bytes(" \r\n\r\n".join(lines).encode(encoding))
    assert_reads_whole_and_streamed(topoflow, name, COST, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))


def test_voxels_as_text_or_in_many_files_are_read(topoflow):
    text = " ".join(map(str, COST.ravel())) + "\n"
    names = [f"z{z}.raw" for z in range(len(COST))]
    for name, plane in zip(names, COST):
        plane.astype("<i2").tofile(name)
    nrrd = "NRRD0004\ntype: short\ndimension: 3\nsizes: 44 36 12\nendian: little\nencoding: "
    meta = "NDims = 3\nDimSize = 44 36 12\nElementType = MET_SHORT\n"
    for name, content in {
        "a.nrrd": f"{nrrd}ascii\n\n{text}",
        "a.nhdr": f"{nrrd}raw\ndata file: z%d.raw 0 11 1\n",
        "a.mha": f"{meta}BinaryData = False\nElementDataFile = LOCAL\n{text}",
        "a.mhd": f"{meta}ElementDataFile = LIST\n" + "\n".join(names) + "\n",
    }.items():
        Path(name).write_text(content)
        assert_reads_as(topoflow, name, COST, 1)
