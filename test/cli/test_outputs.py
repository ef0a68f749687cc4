"""Outputs appear whole or not at all."""

import json
import os
import resource
import signal
import stat
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from images import costs, load, save

COST = costs().astype(np.int16)


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        (("absent/out.nii",), "its folder does not exist"),
        (("folder.nii",), "it is a folder"),
        (("out.xyz",), "extension must be"),
        (("out.jpg",), "extension must be"),
        (("out.png",), "PNG cannot hold a 3D image"),
        (("in.nii",), "would overwrite the input"),
        (("out.nii", "--report", "absent/report.json"), "its folder does not exist"),
        (("out.nii", "--report", "./out.nii"), "two outputs"),
        (("out.nii", "--preview", "look.jpg"), "extension .png"),
    ],
)
def test_an_output_that_cannot_be_written_is_found_before_the_voxels_are_read(topoflow, outputs, cause):
    os.mkdir("folder.nii")
    os.truncate(save("in.nii", COST), 400)
    assert cause in topoflow.refuses("cut", "in.nii", *outputs)


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_file_or_folder_is_refused(topoflow):
    Path("kept.nii").touch(mode=0o444)
    os.mkdir("locked", mode=0o555)
    assert "read-only" in topoflow.refuses("cut", save("in.nii", COST), "kept.nii")
    assert "Permission denied" in topoflow.refuses("cut", "in.nii", "locked/out.nii")


def test_an_image_too_long_for_nifti_is_refused(topoflow):
    assert "32767" in topoflow.refuses("cut", save("in.nrrd", np.ones((2, 40000), np.uint8)), "out.nii")


@pytest.mark.parametrize("room", [100, 3000])
@pytest.mark.parametrize("extension", ["nii", "nii.gz", "nrrd", "nhdr", "mha", "mhd", "tif", "png"])
def test_a_full_disk_fails_and_leaves_the_earlier_output(topoflow, extension, room):
    save("in.nii", costs((200, 200)).astype(np.int16))
    Path(f"out.{extension}").write_text("an earlier result")
    arguments = ("cut", "in.nii", f"out.{extension}", "--boundary-weight", 0)
    message = topoflow.refuses(*arguments, status=1, limits={resource.RLIMIT_FSIZE: room})
    assert f"cannot write 'out.{extension}': File too large" in message


def test_if_one_output_fails_none_is_written(topoflow):
    save("in.nii", COST)
    assert "look.png" in topoflow.refuses(
        "cut", "in.nii", "out.nii.gz", "--preview", "look.png", status=1, limits={resource.RLIMIT_FSIZE: 3000}
    )


def test_a_result_is_announced_only_once_it_is_stored(topoflow):
    save("in.nii", COST)
    assert "lower bound" not in topoflow.refuses("cut", "in.nii", "out.nii", "--report", "/dev/full", status=1)
    assert "lower bound" in topoflow("cut", "in.nii", "out.nii").stderr


def test_a_replaced_output_keeps_its_permissions_and_its_link(topoflow):
    Path("store").mkdir()
    Path("store/blob").touch(mode=0o600)
    Path("out.nii").symlink_to("store/blob")
    topoflow("cut", save("in.nii", COST), "out.nii", "--boundary-weight", 0)
    assert Path("out.nii").is_symlink()
    assert stat.S_IMODE(os.stat("store/blob").st_mode) == 0o600
    np.testing.assert_array_equal(load("out.nii"), COST < 0)


def test_a_report_can_go_to_standard_output(topoflow):
    result = topoflow("cut", save("in.nii", COST), "out.nii", "--report", "/dev/stdout")
    assert json.loads(result.stdout)["command"] == "cut"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_partial_file(topoflow, number):
    # A report to a pipe that nobody reads holds the program up once its labels are in their temporary file.
    save("in.nii", COST)
    Path("out.nii").write_text("an earlier result")
    os.mkfifo("pipe")
    before = topoflow.snapshot()
    arguments = [topoflow.path, "cut", "in.nii", "out.nii", "--report", "pipe"]
    with subprocess.Popen(arguments, env={**os.environ, "TMPDIR": str(topoflow.folder)}) as process:
        while not list(Path().glob(".topoflow-*/pipe")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(timeout=30) == -number
    assert topoflow.snapshot() == before


@pytest.mark.parametrize("flag", ["--preview", "--report"])
def test_no_output_of_track_may_replace_a_frame(topoflow, flag):
    frames = [save(name, COST[0].astype(np.uint8)) for name in ("a.png", "b.png")]
    arguments = ("track", *frames, "--initial", save("seeds.png", COST[0] > 100), "--output-dir", "tracks")
    assert "would overwrite the input" in topoflow.refuses(*arguments, flag, "b.png")
