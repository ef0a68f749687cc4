"""DICOM files of many frames, mosaics, and the ways that pixels are coded."""

import io
import struct
from pathlib import Path

import numpy as np
import pydicom
import pytest
from images import (
    OBLIQUE,
    ORIGIN,
    SPACING,
    assert_reads_as,
    assert_reads_whole_and_streamed,
    assert_same_geometry,
    blob,
    load,
    to_image,
)
from PIL import Image
from pydicom import uid
from pydicom.encaps import encapsulate
from test_dicom import COST, VOLUME, make_slice

AREA = SPACING[0] * SPACING[1]


def item(**values):
    data = pydicom.Dataset()
    data.update(values)
    return data


def position(z):
    return [f"{x:.6f}" for x in ORIGIN + z * SPACING[2] * OBLIQUE[:, 2]]


def save_enhanced(frames, syntax=uid.ExplicitVRLittleEndian):
    """A frame is (values, z, time). Each has a slope of its own."""
    data = make_slice(COST[0], ORIGIN, 3, "")
    data.SOPClassUID = uid.EnhancedMRImageStorage
    data.SharedFunctionalGroupsSequence = [
        item(
            PlaneOrientationSequence=[item(ImageOrientationPatient=data.ImageOrientationPatient)],
            PixelMeasuresSequence=[item(PixelSpacing=data.PixelSpacing, SliceThickness=7)],
        )
    ]
    del data.ImagePositionPatient, data.ImageOrientationPatient, data.PixelSpacing, data.RescaleSlope
    data.PerFrameFunctionalGroupsSequence = [
        item(
            PlanePositionSequence=[item(ImagePositionPatient=position(z))],
            FrameContentSequence=[item(TemporalPositionIndex=time)],
            PixelValueTransformationSequence=[item(RescaleSlope=0.5 / (1 + z % 2), RescaleIntercept=-1000)],
        )
        for _, z, time in frames
    ]
    stored = [(values + 1000) * 2 * (1 + z % 2) for values, z, _ in frames]
    data.set_pixel_data(np.uint16(stored), "MONOCHROME2", 16)
    data.file_meta.TransferSyntaxUID = syntax
    data.save_as("in.dcm", enforce_file_format=True)
    return "in.dcm"


@pytest.mark.parametrize("syntax", [uid.ExplicitVRLittleEndian, uid.ImplicitVRLittleEndian])
@pytest.mark.parametrize("order", [range(11, -1, -1), [*range(0, 12, 2), *range(1, 12, 2)]])
def test_enhanced_frames_lie_at_their_own_positions(topoflow, order, syntax):
    path = save_enhanced([(COST[z], z, 1) for z in order], syntax)
    assert not assert_reads_whole_and_streamed(topoflow, path, COST, VOLUME)["warnings"]
    assert_same_geometry("read.nrrd", to_image(COST))


@pytest.mark.parametrize("times", [(2, 1), (1, 1)])
def test_enhanced_volumes_go_by_their_time_or_else_their_order(topoflow, times):
    path = save_enhanced([(sign * COST[z], z, time) for z in range(12) for sign, time in zip((-1, 1), times)])
    assert "--volume" in topoflow.refuses("cut", path, "out.nii")
    assert_reads_whole_and_streamed(topoflow, path, COST, VOLUME, "--volume", times[1] - (times[0] > 1))


def test_a_missing_frame_is_interpolated_within_its_own_volume(topoflow):
    frames = [(-COST[z], z, 1) for z in range(12)] + [(COST[z], z, 2) for z in range(12) if z != 4]
    expected = COST.copy()
    expected[4] = (COST[3] + COST[5]) / 2
    assert (
        "resampled" in assert_reads_as(topoflow, save_enhanced(frames), expected, VOLUME, "--volume", 1)["warnings"][0]
    )


def test_frames_that_share_their_position_are_a_film(topoflow):
    data = pydicom.dcmread(save_enhanced([(-COST[0], 0, 1), (COST[0], 0, 2)]))
    for groups in data.PerFrameFunctionalGroupsSequence:
        data.SharedFunctionalGroupsSequence[0].add(groups.pop("PlanePositionSequence"))
    data.save_as("in.dcm")
    assert_reads_as(topoflow, "in.dcm", COST[:1], AREA, "--volume", 1)


def tile(slices, rows):
    padded = np.concatenate([slices, np.zeros((4 * rows - len(slices), *slices.shape[1:]))])
    return np.block([list(row) for row in padded.reshape(rows, 4, *slices.shape[1:])])


def siemens_field(name, numbers):
    texts = [f"{number:.8f}".encode().ljust(12, b"\0") for number in numbers] + [b""]
    items = b"".join(struct.pack("<4i", len(text), len(text), 77, len(text)) + text for text in texts)
    return struct.pack("<64si4s3i", name, len(numbers), b"FD", 4, len(texts), 77) + items


@pytest.mark.parametrize("sign", [1, -1])
def test_siemens_mosaics_are_unpacked_along_their_own_normal(topoflow, sign):
    Path("scan").mkdir()
    for number, cost in enumerate([-COST, COST]):
        first = [-1.5 * COST.shape[2], -1.5 * COST.shape[1], 0 if sign > 0 else 11]
        data = make_slice(tile(cost[::sign], 4), ORIGIN + OBLIQUE @ np.multiply(first, SPACING), 3, "")
        data.update({"ImageType": ["ORIGINAL", "MOSAIC"], "SpacingBetweenSlices": 2, "InstanceNumber": number})
        fields = siemens_field(b"NumberOfImagesInMosaic", [12]) + siemens_field(
            b"SliceNormalVector", sign * OBLIQUE[:, 2]
        )
        data.private_block(0x29, "SIEMENS CSA HEADER", create=True).add_new(0x10, "OB", b"SV10" + bytes(12) + fields)
        data.save_as(f"scan/{9 - number}", enforce_file_format=True)
    assert not assert_reads_whole_and_streamed(topoflow, "scan", COST, VOLUME, "--volume", 1)["warnings"]
    assert_same_geometry("read.nrrd", to_image(COST))
    data.remove_private_tags()
    data.save_as("bare.dcm", enforce_file_format=True)
    assert "mosaic" in topoflow.refuses("cut", "bare.dcm", "out.nii")


def test_a_uih_mosaic_is_unpacked(topoflow):
    data = make_slice(tile(COST, 3), ORIGIN, 3, "")
    del data.ImagePositionPatient
    block = data.private_block(0x65, "Image Private Header", create=True)
    block.add_new(0x50, "DS", 12)
    block.add_new(0x51, "SQ", [item(ImagePositionPatient=position(z)) for z in range(12)])
    data.save_as("in.dcm", enforce_file_format=True)
    assert_reads_as(topoflow, "in.dcm", COST, VOLUME)
    assert_same_geometry("read.nrrd", to_image(COST))


@pytest.mark.parametrize("depth", [1, 12])
def test_a_dose_is_scaled_and_placed_by_its_offsets(topoflow, depth):
    data = make_slice(COST[0], ORIGIN, 3, "")
    data.set_pixel_data(np.uint16(4 * (COST[:depth] + 1000)).squeeze(), "MONOCHROME2", 16)
    data.update(
        {"SOPClassUID": uid.RTDoseStorage, "DoseGridScaling": 0.25, "GridFrameOffsetVector": list(range(0, 24, 2))}
    )
    data.save_as("in.dcm", enforce_file_format=True)
    assert_reads_as(topoflow, "in.dcm", COST[:depth], VOLUME if depth > 1 else AREA)


def save_encoded(syntax, frame):
    data = make_slice(COST[0], ORIGIN, 3, "")
    data.file_meta.TransferSyntaxUID = syntax
    data.PixelData = encapsulate([frame], fragments_per_frame=2)
    data["PixelData"].is_undefined_length = True
    data.save_as("in.dcm", enforce_file_format=True)
    return "in.dcm"


def encode_jpeg_2000():
    stream = io.BytesIO()
    Image.fromarray(np.uint16(2 * (COST[0] + 1000))).save(stream, "JPEG2000", no_jp2=True)
    return stream.getvalue()


def test_jpeg_2000_in_several_fragments_is_decoded(topoflow):
    assert_reads_as(topoflow, save_encoded(uid.JPEG2000Lossless, encode_jpeg_2000()), COST[:1], AREA)


@pytest.mark.parametrize("syntax", [uid.JPEG2000, uid.JPEGLSLossless, uid.JPEGLossless, uid.RLELossless])
def test_data_that_a_decoder_does_not_expect_is_refused_without_a_signal(topoflow, syntax):
    wider = encode_jpeg_2000().replace(struct.pack(">I", COST.shape[2]), struct.pack(">I", 900))
    for frame in (wider, b"\xff\xd8\xff\xf7" + bytes(200)):
        message = topoflow.refuses("cut", save_encoded(syntax, frame), "out.nii")
        assert "damaged" in message and message.count("\n") == 1


def test_a_codec_that_is_not_supported_is_named(topoflow):
    message = topoflow.refuses("cut", save_encoded(uid.MPEG4HP41, bytes(100)), "out.nii")
    assert "MPEG" in message and "not supported" in message and "damaged" not in message


@pytest.mark.parametrize("kind", ["u1", "u2"])
def test_run_length_colour_keeps_its_channels(topoflow, kind):
    colour = np.array([200, 10, 60]) * (251 if kind == "u2" else 1)
    data = make_slice(COST[0], ORIGIN, 3, "", slope=1)
    data.set_pixel_data((blob()[5, ..., None] * colour).astype(kind), "RGB", 8 * int(kind[1]))
    data.RescaleIntercept = 0
    data.compress(uid.RLELossless)
    data.save_as("in.dcm", enforce_file_format=True)
    assert topoflow.report("segment", "in.dcm", "out.png")["means"]["foreground"] == pytest.approx(colour, rel=1e-3)
    np.testing.assert_array_equal(load("out.png"), blob()[5])


def test_bits_above_those_stored_are_ignored(topoflow):
    data = make_slice(COST[0], ORIGIN, 3, "")
    data.PixelData = (np.int16(2 * COST[0]) & 0x0FFF | 0x5000).tobytes()
    data.update({"BitsStored": 12, "HighBit": 11, "PixelRepresentation": 1, "RescaleIntercept": 0})
    data.save_as("in.dcm", enforce_file_format=True)
    assert_reads_as(topoflow, "in.dcm", COST[:1], AREA)
