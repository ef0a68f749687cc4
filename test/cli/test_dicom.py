"""DICOM folders. The series is oblique, has a rescale slope, and its file names are not in slice order."""

from pathlib import Path

import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
from images import (
    OBLIQUE,
    ORIGIN,
    SPACING,
    STREAMED_SHAPE,
    assert_reads_as,
    assert_reads_whole_and_streamed,
    assert_same_geometry,
    blob,
    costs,
    load,
    to_image,
)
from pydicom import uid

COST = costs(STREAMED_SHAPE) * 0.5
VOLUME = np.prod(SPACING)


def make_slice(values, position, number, description, direction=OBLIQUE, slope=0.5):
    data = pydicom.Dataset()
    data.SOPClassUID = uid.CTImageStorage
    data.SOPInstanceUID = uid.generate_uid()
    data.SeriesInstanceUID = f"1.2.3.{number}"
    data.SeriesNumber = number
    data.SeriesDescription = description
    data.Modality = "CT"
    data.ReferencedImageSequence = [pydicom.Dataset()]
    data.ReferencedImageSequence[0].ReferencedSOPClassUID = uid.CTImageStorage
    data["ReferencedImageSequence"].is_undefined_length = True
    data.ImagePositionPatient = [f"{x:.6f}" for x in position]
    data.ImageOrientationPatient = [f"{x:.8f}" for x in direction.T[:2].ravel()]
    data.PixelSpacing = [SPACING[1], SPACING[0]]
    data.SliceThickness = 5
    data.RescaleSlope, data.RescaleIntercept = slope, -1000
    data.set_pixel_data(((values + 1000) / slope).astype(np.uint16), "MONOCHROME2", 16)
    return data


def save_series(folder, cost=COST, number=3, description="T1 mprage", syntax=uid.ExplicitVRLittleEndian, step=None):
    """Returns the files in slice order. Every other slice has a slope of its own."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    step = OBLIQUE[:, 2] * SPACING[2] if step is None else step
    paths = [Path(folder, f"IM{number}_{name}") for name in np.random.default_rng(3).permutation(len(cost))]
    for z, path in enumerate(paths):
        data = make_slice(cost[z], ORIGIN + z * step, number, description, slope=0.5 / (1 + z % 2))
        if syntax.is_compressed:
            data.compress(syntax)
        else:
            data.file_meta.TransferSyntaxUID = syntax
        data.save_as(path, enforce_file_format=True)
    return paths


def edit(path, **values):
    data = pydicom.dcmread(path)
    data.update(values)
    data.save_as(path)


@pytest.mark.parametrize(
    "syntax",
    [uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian, uid.RLELossless, uid.DeflatedExplicitVRLittleEndian],
)
def test_a_series_is_sorted_by_position_and_rescaled(topoflow, syntax):
    save_series("scan", syntax=syntax)
    assert assert_reads_as(topoflow, "scan", COST, VOLUME)["warnings"] == []
    assert_same_geometry("read.nrrd", to_image(COST))


def test_subfolders_are_searched_and_other_files_are_passed_over(topoflow):
    report = pydicom.dcmread(save_series("disc/DICOM/0001")[0])
    del report.PixelData
    report.save_as("disc/REPORT")
    Path("disc/README.TXT").write_text("Insert the disc.")
    Path("disc/DICOM/0001/._IM3_0.dcm").write_text("a resource fork")
    assert_reads_as(topoflow, "disc", COST, VOLUME)


def test_one_file_is_one_slice(topoflow):
    assert_reads_as(topoflow, save_series("scan")[4], COST[4:5], SPACING[0] * SPACING[1])


def test_several_series_are_listed(topoflow):
    save_series("scan")
    save_series("scan", -COST, 7, "FLAIR")
    for flags in [(), ("--series", "9")]:
        message = topoflow.refuses("cut", "scan", "out.nrrd", *flags)
        assert all(part in message for part in ["--series", "3  'T1 mprage'  12 files  1.2.3.3", "7  'FLAIR'"])


@pytest.mark.parametrize("choice", ["7", "flair", "1.2.3.7"])
def test_a_series_is_chosen_by_number_description_or_uid(topoflow, choice):
    save_series("scan")
    save_series("scan", -COST, 7, "FLAIR")
    assert_reads_as(topoflow, "scan", -COST, VOLUME, "--series", choice)


def test_a_localizer_in_the_series_is_left_out_with_a_warning(topoflow):
    save_series("scan")
    make_slice(COST[0], ORIGIN, 3, "T1 mprage", np.eye(3)).save_as("scan/A", enforce_file_format=True)
    assert "left out" in assert_reads_as(topoflow, "scan", COST, VOLUME)["warnings"][0]


def test_a_tilted_gantry_brings_a_warning(topoflow):
    save_series("scan", step=2 * OBLIQUE[:, 2] + 0.5 * OBLIQUE[:, 1])
    assert "skewed (not orthonormal) by 14 degrees" in topoflow("cut", "scan", "out.nii").stderr


def test_missing_slices_are_interpolated_with_a_warning(topoflow):
    paths = save_series("scan")
    expected = COST.copy()
    for z in (2, 7):
        paths[z].unlink()
        expected[z] = (COST[z - 1] + COST[z + 1]) / 2
    (warning,) = assert_reads_whole_and_streamed(topoflow, "scan", expected, VOLUME)["warnings"]
    assert "vary from 2 to 4 mm" in warning
    assert_same_geometry("read.nrrd", to_image(COST))


@pytest.mark.parametrize("heights", [[0, 2, 4, 6, 9.5, 13, 16.5, 20], [0, 2, 4.1, 6, 8, 10.1, 12, 14]])
def test_gaps_that_vary_at_all_are_resampled(topoflow, heights):
    Path("scan").mkdir()
    for z in heights:
        values = np.full(COST[0].shape, 10 * z - 105.5)
        make_slice(values, ORIGIN + z * OBLIQUE[:, 2], 3, "").save_as(f"scan/{z}.dcm", enforce_file_format=True)
    ramp = 10 * np.arange(0, heights[-1] + 1, 2.0) - 105.5
    expected = np.broadcast_to(ramp[:, None, None], (len(ramp), *COST[0].shape))
    assert "resampled" in assert_reads_as(topoflow, "scan", expected, VOLUME)["warnings"][0]


def test_a_slice_that_lies_to_one_side_is_moved_into_line(topoflow):
    path = save_series("scan")[5]
    position = ORIGIN + OBLIQUE @ [3 * SPACING[0], 0, 5 * SPACING[2]]
    make_slice(np.roll(COST[5], -3, 1), position, 3, "T1 mprage").save_as(path, enforce_file_format=True)
    assert "resampled" in topoflow("cut", "scan", "out.nrrd", "--boundary-weight", 0).stderr
    np.testing.assert_array_equal(load("out.nrrd")[..., 3:], COST[..., 3:] < 0)


def test_a_time_series_needs_a_volume_and_is_ordered_by_its_numbers(topoflow):
    for folder, cost, first in [("scan/a", COST, 100), ("scan/b", -COST, 1)]:
        for z, path in enumerate(save_series(folder, cost)):
            edit(path, InstanceNumber=first + z)
    assert "time series" in topoflow.refuses("cut", "scan", "out.nrrd")
    assert_reads_whole_and_streamed(topoflow, "scan", COST, VOLUME, "--volume", 1)


def test_volumes_that_lack_slices_are_told_apart_by_their_tags_or_refused(topoflow):
    early, late = save_series("scan/a", -COST), save_series("scan/b")
    early.pop(0).unlink()
    assert "which volume" in topoflow.refuses("cut", "scan", "out.nrrd", "--volume", 1)
    for path in early + late:
        edit(path, EchoTime=10 if path in early else 20)
    assert_reads_as(topoflow, "scan", COST, VOLUME, "--volume", 1)
    assert_reads_as(topoflow, "scan", -COST[1:], VOLUME, "--volume", 0)


def test_volumes_that_follow_the_patient_are_not_one_tall_stack(topoflow):
    for number, cost in enumerate([-COST, COST]):
        for z, path in enumerate(save_series(f"scan/{number}", cost)):
            position = ORIGIN + OBLIQUE[:, 2] * (SPACING[2] * z + 0.25 * (number - 1))
            edit(path, AcquisitionNumber=number, ImagePositionPatient=[f"{x:.6f}" for x in position])
    assert_reads_as(topoflow, "scan", COST, VOLUME, "--volume", 1)
    assert_same_geometry("read.nrrd", to_image(COST))


def test_acquisitions_that_interleave_are_one_volume(topoflow):
    for z, path in enumerate(save_series("scan")):
        edit(path, AcquisitionNumber=z % 2)
    assert not assert_reads_as(topoflow, "scan", COST, VOLUME)["warnings"]


def test_runs_that_share_a_slice_are_one_volume(topoflow):
    paths = save_series("scan")
    Path("scan/again").write_bytes(paths[6].read_bytes())
    for path in [*paths[7:], "scan/again"]:
        edit(path, AcquisitionNumber=2)
    assert "the first was read" in assert_reads_as(topoflow, "scan", COST, VOLUME)["warnings"][0]


def test_a_copy_of_a_file_is_read_once(topoflow):
    Path("scan/copy").write_bytes(save_series("scan")[3].read_bytes())
    assert "twice" in assert_reads_as(topoflow, "scan", COST, VOLUME)["warnings"][0]


def test_a_secondary_capture_is_placed_like_any_other(topoflow):
    for path in save_series("scan"):
        edit(path, SOPClassUID=uid.SecondaryCaptureImageStorage)
    assert_reads_whole_and_streamed(topoflow, "scan", COST, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))


def test_slices_without_positions_are_stacked_by_number_with_a_warning(topoflow):
    for z, path in enumerate(save_series("scan")):
        edit(path, InstanceNumber=z + 1, ImagePositionPatient=None)
    assert "no positions" in assert_reads_as(topoflow, "scan", COST, SPACING[0] * SPACING[1] * 5)["warnings"][0]


def test_files_without_a_preamble_or_an_extension_are_found(topoflow):
    for path in save_series("scan"):
        data = pydicom.dcmread(path)
        data.preamble, data.file_meta = None, pydicom.dataset.FileMetaDataset()
        data.save_as(path, implicit_vr=True, little_endian=True)
    assert_reads_as(topoflow, "scan", COST, VOLUME)


@pytest.mark.parametrize("syntax", [uid.ExplicitVRLittleEndian, uid.RLELossless])
@pytest.mark.parametrize("length", [0, 60, 150, 421, -200, -8, -1])
def test_a_truncated_slice_is_named(topoflow, syntax, length):
    last = save_series("scan", syntax=syntax)[-1]
    broken = last.rename("scan/last.dcm")
    broken.write_bytes(broken.read_bytes()[:length])
    assert "in 'last.dcm', the file is truncated" in topoflow.refuses("cut", "scan", "out.nrrd")


def test_a_folder_without_dicom_is_refused(topoflow):
    Path("scan").mkdir()
    assert "no DICOM images" in topoflow.refuses("cut", "scan", "out.nrrd")


def test_a_file_of_many_frames_is_a_volume(topoflow):
    sitk.WriteImage(to_image(1000 * blob().astype(np.uint16)), "volume.dcm")
    for source in ["volume.dcm", "."]:
        topoflow("segment", source, "out.nrrd", "--smoothness", 0)
        np.testing.assert_array_equal(load("out.nrrd"), blob())
        assert_same_geometry("out.nrrd", sitk.ReadImage("volume.dcm"))
