import csv
import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nibabel
import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
import topoflow
from PIL import Image
from topoflow.cohort import _run
from topoflow.cohort.__main__ import main
from topoflow.cohort._extract import Outcome
from topoflow.cohort._scans import find_scans


@pytest.fixture(scope="module")
def expected(head_file):
    return sitk.GetArrayFromImage(topoflow.extract_brain(sitk.ReadImage(head_file)))


@pytest.fixture
def folders(tmp_path):
    (tmp_path / "scans").mkdir()
    return tmp_path / "scans", tmp_path / "out"


@pytest.fixture
def run(folders, cluster):
    def run_and_read_table(*options):
        status = main([*map(str, folders), "--scheduler", cluster.scheduler.address, *options])
        return status, read_table(folders[1])

    return run_and_read_table


def read_table(output):
    with open(output / "cohort.csv", encoding="utf-8") as file:
        return {row["scan"]: row for row in csv.DictReader(file)}


def read_mask(output, row):
    return sitk.GetArrayFromImage(sitk.ReadImage(output / row["mask"]))


def list_files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_the_command_starts_its_own_cluster_and_survives_bad_scans(folders, head_file, expected):
    source, output = folders
    shutil.copy(head_file, source / "tête 1.nii.gz")
    (source / "empty.nrrd").touch()
    (source / "cut.nii.gz").write_bytes(head_file.read_bytes()[:-5000])
    (source / "cut short.nii").write_bytes(gzip.decompress(head_file.read_bytes())[:-10])
    sitk.WriteImage(sitk.ReadImage(head_file) * 0, source / "constant.mha")

    command = [sys.executable, "-m", "topoflow.cohort", source, output, "--workers", "1"]
    finished = subprocess.run(command, stderr=subprocess.PIPE, text=True, check=False)

    assert finished.returncode == 1, finished.stderr
    assert "[5/5]" in finished.stderr and "1 done, 4 failed" in finished.stderr
    table = read_table(output)
    good = table.pop("tête 1.nii.gz")
    np.testing.assert_array_equal(read_mask(output, good), expected)
    assert float(good["volume_ml"]) == pytest.approx(expected.sum() * 24 / 1000, abs=0.1)
    assert good["contrast"] == "t1" and 0.5 < float(good["confidence"]) <= 1
    causes = {"empty.nrrd": "cannot read", "cut.nii.gz": "truncated", "cut short.nii": "truncated"}
    for name, cause in {**causes, "constant.mha": "constant"}.items():
        assert table[name]["status"] == "failed" and cause in table[name]["error"]
    assert [path.name for path in output.glob("*.gz")] == ["tête 1_mask.nii.gz"]
    sheet = np.asarray(Image.open(output / "contact-sheet.png"))
    assert (sheet == (255, 64, 64)).all(axis=-1).sum() > 500  # the outlines


def test_a_second_run_redoes_only_what_changed_or_is_missing(folders, head_file, run):
    source, output = folders
    for name in "abc":
        shutil.copy(head_file, source / f"{name}.nii.gz")
    assert run()[0] == 0
    before = {name: (output / f"{name}_mask.nii.gz").stat().st_mtime_ns for name in "abc"}
    os.utime(source / "b.nii.gz")
    (output / "c_mask.nii.gz").unlink()

    status, table = run("--quiet")

    assert status == 0 and [row["status"] for row in table.values()] == ["done"] * 3
    assert [name for name in "abc" if (output / f"{name}_mask.nii.gz").stat().st_mtime_ns == before[name]] == ["a"]


def test_a_record_of_the_first_format_still_counts_as_finished(folders, head_file, run):
    source, output = folders
    status = (source / shutil.copy(head_file, source / "a.nii.gz")).stat()
    touch(output, "a_mask.nii.gz", ".topoflow/a_mask.nii.gz.json")
    Image.new("RGB", (9, 9)).save(output / ".topoflow/a_mask.nii.gz.png")
    outcome = {"volume_ml": 1234.5, "seconds": 1.0, "warnings": ["Look."], "error": ""}
    record = {"input": ["a.nii.gz", "t1", status.st_size, status.st_mtime_ns], "outcome": outcome}
    (output / ".topoflow/a_mask.nii.gz.json").write_text(json.dumps(record))
    row = run()[1]["a.nii.gz"]
    assert list(row.values()) == ["a.nii.gz", "done", "a_mask.nii.gz", "1234.5", "1.0", "Look.", "", "", ""]


def test_one_volume_of_4d_and_a_skewed_matrix_are_read(folders, head_file, expected, run):
    source, output = folders
    head = nibabel.load(head_file)
    nibabel.save(nibabel.Nifti1Image(head.get_fdata()[..., np.newaxis], head.affine), source / "4D.nii")
    skewed = head.affine.copy()
    skewed[0, 1] += 0.01
    nibabel.save(nibabel.Nifti1Image(head.get_fdata(), skewed), source / "skewed.nii")
    status, table = run()
    assert status == 0
    np.testing.assert_array_equal(read_mask(output, table["4D.nii"]), expected)
    assert read_mask(output, table["skewed.nii"]).sum() == pytest.approx(expected.sum(), rel=0.02)


def test_dicom_folders_give_a_mask_for_each_series(folders, head_file, expected, run):
    source, output = folders
    head = sitk.ReadImage(head_file)
    for folder, number, slices in [("one/IM", 1, head.GetDepth()), ("two", 2, 1), ("two", 3, head.GetDepth())]:
        (source / folder).mkdir(parents=True, exist_ok=True)
        for z in range(slices):
            data = pydicom.Dataset()
            data.SOPClassUID, data.SeriesInstanceUID, data.SeriesNumber = (
                pydicom.uid.MRImageStorage,
                f"1.{number}",
                number,
            )
            data.ImagePositionPatient = list(head.TransformIndexToPhysicalPoint((0, 0, z)))
            data.ImageOrientationPatient = np.reshape(head.GetDirection(), (3, 3)).T[:2].ravel().tolist()
            data.PixelSpacing = list(head.GetSpacing()[1::-1])
            data.set_pixel_data(sitk.GetArrayFromImage(head)[z], "MONOCHROME2", 8)
            data.save_as(source / folder / f"{number}-{z}", enforce_file_format=True)
    status, table = run()
    assert status == 1 and "3D" in table.pop("two#2")["error"]
    assert {name: row["mask"] for name, row in table.items()} == {
        "one/IM": "one/IM_mask.nii.gz",
        "two#3": "two_3_mask.nii.gz",
    }
    for row in table.values():
        np.testing.assert_array_equal(read_mask(output, row), expected)


def test_a_worker_killed_while_writing_leaves_every_result_whole(folders, head_file, expected, run, cluster, tmp_path):
    source, output = folders
    for name in "abc":
        shutil.copy(head_file, source / f"{name}.nii.gz")
    died = tmp_path / "died"

    def arm():
        from topoflow.cohort import _extract

        write = _extract.write

        def write_half_and_die(image, path):
            write(image, path)
            try:
                died.touch(exist_ok=False)
            except FileExistsError:
                return
            os.truncate(path, 100)
            os.kill(os.getpid(), signal.SIGKILL)

        _extract.write = write_half_and_die

    cluster.wait_for_workers(2)
    cluster.run(arm)
    status, table = run()

    assert died.exists() and status == 0 and len(table) == 3
    for row in table.values():
        np.testing.assert_array_equal(read_mask(output, row), expected)
    assert len(list_files(output)) == 3 * 3 + 2  # masks, thumbnails and records, the table and the sheet


def test_a_scan_that_kills_every_worker_fails_alone(folders, run, cluster, monkeypatch):
    touch(folders[0], "a.nii", "b.nii", "fatal.nii", "y.nii", "z.nii")

    def extract(scan, scratch):
        if scan.name == "fatal.nii":
            time.sleep(1)  # long enough for another scan to be queued behind it
            os.kill(os.getpid(), signal.SIGKILL)
        return Outcome(error="got its turn")

    monkeypatch.setattr(_run, "_try_to_extract", extract)
    monkeypatch.setattr(cluster.cluster.scheduler, "allowed_failures", 0)
    status, table = run()
    assert status == 1 and "died" in table.pop("fatal.nii")["error"]
    assert [row["error"] for row in table.values()] == ["got its turn"] * 4


def test_a_bids_tree_gives_the_anatomical_scans_of_one_contrast(folders):
    source, output = folders
    anatomical = ["sub-1/anat/sub-1_T1w.nii.gz", "sub-1/anat/sub-1_FLAIR.nii", "sub-2/ses-a/anat/sub-2_ses-a_T1w.nii"]
    touch(source, *anatomical, "sub-1/func/sub-1_bold.nii.gz", "derivatives/x/sub-1/anat/sub-1_T1w.nii.gz")
    assert [scan.mask_name for scan in find_scans(source, output, "t1")] == [
        "sub-1/anat/sub-1_desc-brain_mask.nii.gz",
        "sub-2/ses-a/anat/sub-2_ses-a_desc-brain_mask.nii.gz",
    ]
    (flair,) = find_scans(source, output, "flair")
    assert flair.mask_name == "sub-1/anat/sub-1_space-FLAIR_desc-brain_mask.nii.gz"


def test_a_plain_folder_gives_every_image_a_mask_of_its_own(folders):
    source = folders[0]
    touch(source, "a.nii", "a.nrrd", "deep/B.MHA", "notes.txt", "._a.nii", "out/x.nii", "old/.topoflow/x", "old/y.nii")
    (source / "deep/loop").symlink_to(source)
    masks = [scan.mask_name for scan in find_scans(source, source / "out", "t1")]
    assert masks == ["a.nii_mask.nii.gz", "a.nrrd_mask.nii.gz", "deep/B_mask.nii.gz"]


def test_a_large_cohort_goes_on_over_further_sheets(folders, run, monkeypatch):
    touch(folders[0], "a.nii", "b.nii", "c.nii")
    touch(folders[1], "contact-sheet-7.png")
    monkeypatch.setattr(_run, "_SCANS_PER_SHEET", 2)
    run()
    assert sorted(path.name for path in folders[1].glob("*.png")) == ["contact-sheet-2.png", "contact-sheet.png"]


@pytest.mark.parametrize(
    ("source", "output", "cause"),
    [("nowhere", "out", "not a folder"), ("scans", "out", "holds no"), ("scans", "scans", "must differ")],
)
def test_bad_usage_exits_with_2(source, output, cause, folders, capsys, monkeypatch):
    monkeypatch.chdir(folders[0].parent)
    assert main([source, output]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("out").exists()
