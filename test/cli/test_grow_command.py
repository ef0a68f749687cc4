"""`grow` on files. Its model is tested through Python."""

from pathlib import Path

import numpy as np
import SimpleITK as sitk
from images import SHAPE, assert_same_geometry, ball, load, picture, save, to_image

FIRST, SECOND = ball((5, 6, 6), 4), ball((6, 11, 16), 3)
IMAGE = picture(FIRST) + 160 * SECOND


def paint():
    strokes = np.zeros(SHAPE, np.uint16)
    strokes[5, 6, 4:9], strokes[5, 11, 15:18], strokes[5, 15, 2:12] = 7, 300, 2
    return strokes


def test_labels_report_preview_and_surface(topoflow):
    files = save("image.nii.gz", IMAGE.astype(np.int16)), save("strokes.nrrd", paint()), "labels.mha"
    flags = "--background", 2, "--betti", "1,0,0", "--betti", "7=1,any,0", "--preview", "p.png", "--surface", "s.vtp"
    report = topoflow.report("grow", *files, *flags)
    np.testing.assert_array_equal(load("labels.mha"), 7 * FIRST + 300 * SECOND)
    assert_same_geometry("labels.mha", to_image(IMAGE))
    assert report["energy"] > 0 and report["betti"] == [2, 0, 0]
    assert [(entry["label"], entry["betti"]) for entry in report["labels"]] == [(7, [1, 0, 0]), (300, [1, 0, 0])]
    assert Path("p.png").exists() and Path("s.vtp").exists()


def test_a_cropped_slicer_segmentation_gives_the_same_labels(topoflow):
    strokes = to_image(paint())[2:20, 4:17, 5:6]
    for index, label in enumerate((7, 300, 2)):
        for key, value in {"ID": f"s{index}", "Name": f"n{index}", "LabelValue": label, "Layer": 0}.items():
            strokes.SetMetaData(f"Segment{index}_{key}", str(value))
    sitk.WriteImage(strokes, "strokes.seg.nrrd")
    topoflow("grow", save("image.nrrd", IMAGE.astype(np.int16)), "strokes.seg.nrrd", "labels.nrrd")
    np.testing.assert_array_equal(load("labels.nrrd"), np.select([FIRST, SECOND], [7, 300], 2))


def test_bad_input_is_named(topoflow):
    image, strokes = save("image.nrrd", IMAGE.astype(np.int16)), save("strokes.nrrd", paint())
    assert "empty" in topoflow.refuses("grow", image, save("none.nrrd", 0 * paint()), "out.nrrd")
    assert "background" in topoflow.refuses("grow", image, strokes, "out.nrrd", "--background", 5)
    assert "1,0" in topoflow.refuses("grow", image, strokes, "out.nrrd", "--betti", "1,0")
