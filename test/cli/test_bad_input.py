"""Bad input exits with 2 and names the cause, and an earlier output stays as it was."""

import os
import resource
import struct
import zlib
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
from images import costs, save, save_nifti
from PIL import Image

COST = costs().astype(np.int16)
GIGABYTE = 2**30


@pytest.fixture
def refusal(topoflow):
    """The message for a bad cost image."""
    Path("out.nrrd").write_text("an earlier result")
    return lambda path, *flags, **options: topoflow.refuses("cut", path, "out.nrrd", *flags, **options)


@pytest.fixture
def capped(topoflow):
    """Limits on memory and processor time."""
    limits = {resource.RLIMIT_AS: 2 * GIGABYTE, resource.RLIMIT_CPU: 2}
    if "Sanitizer" in topoflow("--version", limits=limits, status=None).stderr:
        pytest.skip("a sanitizer cannot start under a limit on address space")
    return limits


def save_header(name, size):
    """A header that claims an image of bytes, with next to no data."""
    sizes = " ".join(map(str, size))
    nifti = nibabel.Nifti1Header()
    nifti.set_data_shape(size)
    nifti.set_data_dtype(np.uint8)
    headers = {
        "in.nii": nifti.binaryblock,
        "in.nrrd": f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: {sizes}\nencoding: raw\n\n".encode(),
        "in.mha": f"NDims = 3\nDimSize = {sizes}\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n".encode(),
    }
    Path(name).write_bytes(headers[name] + bytes(100))
    return name


def test_a_missing_file_is_named(refusal):
    assert "'absent.nii.gz': the file does not exist" in refusal("absent.nii.gz")


@pytest.mark.parametrize("extension", ["nii.gz", "nrrd", "mha", "tif", "png", "dcm"])
def test_an_empty_file_and_one_of_text_are_refused(refusal, extension):
    Path(f"in.{extension}").touch()
    assert "the file is empty" in refusal(f"in.{extension}")
    Path(f"in.{extension}").write_text("<html>404 Not Found</html>\n" * 20)
    assert f"cannot read 'in.{extension}'" in refusal(f"in.{extension}")


def test_an_unknown_format_lists_the_known_ones(refusal):
    Path("in.txt").write_text("1 2 3")
    assert "use NIfTI, NRRD" in refusal("in.txt")


@pytest.mark.parametrize("share", [0.02, 0.5, 0.97])
@pytest.mark.parametrize("name", ["in.nii", "in.nii.gz", "in.nrrd", "zip.nrrd", "in.mha", "zip.mha", "in.tif"])
def test_a_truncated_volume_is_refused(refusal, name, share):
    content = Path(save(name, COST, compress=name.startswith("zip"))).read_bytes()
    Path(name).write_bytes(content[: int(share * len(content))])
    message = refusal(name)
    assert f"'{name}': the file is truncated" in message
    assert message.count("\n") == 1


@pytest.mark.parametrize("share", [0.02, 0.5, 0.97])
@pytest.mark.parametrize("name", ["in.png", "in.jpg", "in.bmp", "in.tif"])
def test_a_truncated_picture_is_refused(refusal, name, share):
    Image.fromarray(COST[0].astype(np.uint8)).save(name)
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: int(share * len(content))])
    assert f"'{name}': the file is truncated" in refusal(name)


@pytest.mark.parametrize("options", [{}, {"imagej": True}])
def test_a_stack_that_has_lost_its_last_pages_is_refused(refusal, options):
    tifffile.imwrite("in.tif", COST, metadata={"axes": "ZYX"}, **options)
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:-700])
    assert "truncated" in refusal("in.tif")


@pytest.mark.parametrize("name", ["in.nii.gz", "in.mha", "in.nrrd"])
def test_a_changed_byte_in_compressed_data_is_noticed(refusal, name):
    content = bytearray(Path(save(name, COST, compress=True)).read_bytes())
    content[-300] ^= 0x10
    Path(name).write_bytes(content)
    assert "damaged" in refusal(name)


@pytest.mark.parametrize(("header", "data"), [("in.hdr", "in.img"), ("in.mhd", "in.raw"), ("in.nhdr", "in.raw")])
def test_a_header_without_its_data_file_is_refused(refusal, header, data):
    save(header, COST)
    os.remove(data)
    assert f"cannot read '{header}'" in refusal(header)


@pytest.mark.parametrize("name", ["in.nii", "in.nrrd", "in.mha"])
def test_a_header_past_the_size_limit_is_refused_at_once(refusal, capped, name):
    message = refusal(save_header(name, (30000, 30000, 30000)), limits=capped)
    assert all(part in message for part in ["30000 x 30000 x 30000", "GB", "limit is 2147483647"])


@pytest.mark.parametrize("side", [100_000, 2_000_000])
def test_a_png_past_the_size_limit_is_refused_at_once(refusal, capped, side):
    content = bytearray(Path(save("in.png", COST[0].astype(np.uint8))).read_bytes())
    content[16:24] = struct.pack(">II", side, side)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    Path("in.png").write_bytes(content)
    assert "size limit" in refusal("in.png", limits=capped)


@pytest.mark.parametrize("command", ["brain", "segment", "cut", "topology"])
def test_a_problem_too_large_for_the_memory_says_what_it_needs(topoflow, capped, command):
    outputs = [] if command == "topology" else ["out.nii"]
    message = topoflow.refuses(command, save_header("in.nii", (1000, 1000, 1000)), *outputs, limits=capped)
    assert "needs about" in message
    assert "GB of memory" in message


@pytest.mark.parametrize("extension", ["nii.gz", "nrrd", "mha"])
def test_a_time_series_is_refused(refusal, extension):
    assert "time series or other 4D image of 3 volumes" in refusal(save(f"in.{extension}", np.stack([COST] * 3)))


@pytest.mark.parametrize("spacing", [0, -1, np.nan, np.inf])
def test_a_bad_spacing_in_a_file_is_refused_unless_replaced(topoflow, refusal, spacing):
    nibabel.Nifti1Image(COST.T, None).to_filename("in.nii")
    with open("in.nii", "r+b") as file:
        file.seek(84)
        file.write(struct.pack("<f", spacing))
    assert "spacing must be positive and finite" in refusal("in.nii")
    topoflow("cut", "in.nii", "out.nii", "--spacing", 2)
    assert nibabel.load("out.nii").header.get_zooms() == (2, 2, 2)


def test_axes_that_span_no_volume_are_refused(refusal):
    image = nibabel.Nifti1Image(COST.T, None)
    image.header.set_sform([[1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], 2)
    image.to_filename("in.nii")
    assert "singular" in refusal("in.nii")


def test_complex_voxels_are_refused(refusal):
    assert "real numbers" in refusal(save_nifti("in.nii", COST.astype(np.complex64)))
    assert "real numbers" in refusal(save("in.nrrd", COST.astype(np.complex64)))


def test_costs_in_colour_are_refused(refusal):
    Image.fromarray(COST[:3].T.astype(np.uint8)).save("in.png")
    assert "3 channels" in refusal("in.png")


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf])
def test_a_bad_weight_is_refused_as_a_flag_and_in_an_image(refusal, weight):
    save("in.nii", COST)
    assert "--boundary-weight" in refusal("in.nii", "--boundary-weight", weight)
    save("weights.nii", np.where(COST > 100, weight, 1.0))
    assert "weight" in refusal("in.nii", "--boundary-weight-image", "weights.nii").lower()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--spacing", 1, 0, 1), "spacing must be positive"),
        (("--spacing", 1, -1, 1), "--spacing"),
        (("--spacing", 1, 1), "--spacing has 2 values, and the image is 3D"),
        (("--neighborhood", 8), "neighborhood"),
        (("--connectivity", 4), "connectivity"),
        (("--method", "best"), "--method"),
        (("--threads", -2), "--threads"),
        (("--initial", ""), "--initial"),
        (("--no-such-flag",), "--no-such-flag"),
    ],
)
def test_a_bad_flag_is_named(refusal, flags, cause):
    assert cause in refusal(save("in.nii", COST), *flags)


@pytest.mark.parametrize("name", ["in.nhdr", "in.mhd"])
def test_a_decimal_comma_in_a_header_is_refused(refusal, name):
    header = Path(save(name, COST))
    header.write_text(header.read_text().replace("1.25", "1,25").replace("12.25", "12,25"))
    assert f"cannot read '{name}'" in refusal(name)


def test_a_bmp_that_claims_more_rows_than_it_has_is_refused(refusal):
    Image.fromarray(COST[0].astype(np.uint8)).save("in.bmp")
    content = bytearray(Path("in.bmp").read_bytes())
    content[22:26] = struct.pack("<i", 5000)
    Path("in.bmp").write_bytes(content)
    assert "truncated" in refusal("in.bmp")


def test_a_metaimage_field_with_an_overlong_name_is_refused(topoflow):
    fields = ["NDims = 2", "x" * 300 + " = 1", "DimSize = 2 2", "ElementType = MET_UCHAR", "ElementDataFile = LOCAL"]
    (topoflow.folder / "long.mha").write_text("\n".join([*fields, "abcd"]))
    assert "damaged" in topoflow.refuses("topology", "long.mha")
