"""Fills a folder for each extension, under the working directory, with tiny files for the fuzzer to start from."""

import sys
from pathlib import Path

import nibabel
import numpy as np
import SimpleITK as sitk
import tifffile
from pydicom import uid

sys.path.append(str(Path(__file__).parents[1] / "cli"))

from test_dicom import make_slice
from test_dicom_frames import item, position, siemens_field

SERIES = np.arange(2 * 2 * 3 * 4 * 6, dtype=np.uint16).reshape(2, 2, 3, 4, 6)
VOLUME = SERIES[0, 0]


def name(stem, extension):
    Path(extension).mkdir(exist_ok=True)
    return f"{extension}/{stem}.{extension}"


def make_dicom():
    groups = [
        item(
            PlanePositionSequence=[item(ImagePositionPatient=position(z))],
            FrameContentSequence=[item(TemporalPositionIndex=t)],
        )
        for t, z in [(1, 0), (1, 3), (1, 1), (2, 0), (2, 3), (2, 1)]
    ]
    mosaic = make_slice(VOLUME[0], (0, 0, 0), 1, "")
    mosaic.update({"ImageType": "MOSAIC"})
    mosaic.add_new(
        0x00291010, "OB", siemens_field(b"NumberOfImagesInMosaic", [3]) + siemens_field(b"SliceNormalVector", [0, 0, 1])
    )
    files = {"mosaic": mosaic}
    for stem, values, kind, fields in [
        ("enhanced", SERIES[0].reshape(6, 4, 6), "MONOCHROME2", {"PerFrameFunctionalGroupsSequence": groups}),
        ("dose", VOLUME, "MONOCHROME1", {"GridFrameOffsetVector": [0, 1, 5]}),
        ("colour", VOLUME.T.astype(np.uint8), "YBR_FULL", {}),
        ("palette", VOLUME[0], "PALETTE COLOR", {0x00281101: [2, 0, 16]}),
    ]:
        files[stem] = data = make_slice(VOLUME[0], (0, 0, 0), 1, "")
        data.set_pixel_data(np.ascontiguousarray(values), kind, 8 * values.itemsize)
        if stem == "palette":
            data.add_new(0x00281101, "US", fields.pop(0x00281101))
            for tag in (0x00281201, 0x00281202, 0x00281203):
                data.add_new(tag, "OW", bytes(range(4)))
        data.update(fields)
    for stem, data in files.items():
        for syntax in (uid.ImplicitVRLittleEndian, uid.DeflatedExplicitVRLittleEndian, uid.ExplicitVRLittleEndian):
            data.file_meta.TransferSyntaxUID = syntax
            data.save_as(name(stem + syntax, "dcm"), enforce_file_format=True)
        data.compress(uid.RLELossless)
        data.save_as(name(stem, "dcm"), enforce_file_format=True)


def main():
    make_dicom()
    for kind in (nibabel.Nifti1Image, nibabel.Nifti2Image):
        kind(SERIES.T, np.eye(4)).to_filename(name(kind.__name__, "nii"))
    nibabel.MGHImage(SERIES[0].T.astype(np.int16), np.eye(4)).to_filename(name("series", "mgh"))
    for extension in ("nrrd", "mha"):
        for is_vector in (False, True):
            sitk.WriteImage(sitk.GetImageFromArray(SERIES[0], is_vector), name(is_vector, extension), is_vector)
    for number, options in enumerate([{"imagej": True, "truncate": True}, {"tile": (16, 16)}, {"compression": "zlib"}]):
        tifffile.imwrite(name(number, "tif"), SERIES[:, :, :2], metadata={"axes": "TZCYX", "unit": "um"}, **options)
    tifffile.imwrite(name("planes", "tif"), VOLUME.astype(np.float16), photometric="rgb", planarconfig="separate")
    with tifffile.TiffWriter(name("positions.ome", "tif")) as writer:
        for volume in SERIES[0]:
            writer.write(volume[:2], metadata={"axes": "ZYX", "PhysicalSizeX": 2})


if __name__ == "__main__":
    main()
