"""`topoflow.repair`. The solver and the program have tests of their own."""

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import topoflow


def ring():
    return np.pad(np.pad(np.zeros((15, 15), np.int32), 2, constant_values=7), 1)


@pytest.mark.parametrize("betti", [(1, 1), "1,any", [1, None], ["7=1,1"], {7: (1, 1)}, {None: "1,1"}, np.array([1, 1])])
def test_requests_take_many_forms(betti):
    repaired = topoflow.repair(ring(), betti)
    np.testing.assert_array_equal(repaired, ring(), strict=True)


def test_the_full_output_counts_the_changes():
    result = topoflow.repair(sitk.GetImageFromArray(ring()), full_output=True)
    assert result.per_label == {7: topoflow.LabelRepair((1, 1), (1, 0), 0, 2)}
    assert (result.betti_before, result.betti, result.removed, result.warnings) == ((1, 1), (1, 0), 2, ())
    changed = sitk.GetArrayFromImage(result.labels) != ring()
    np.testing.assert_array_equal(sitk.GetArrayFromImage(result.changes), 2 * changed)


def test_probabilities_decide_where_to_cut():
    probability = ring() / 7
    probability[5, 1:3] = 0.6
    for image, axis in ((probability, None), (np.stack([1 - probability, probability]), 0)):
        repaired = topoflow.repair(image, probability=True, channel_axis=axis)
        np.testing.assert_array_equal(repaired, probability == 1)


def test_the_classes_of_a_nifti_file_are_its_volumes(tmp_path):
    probability = np.stack([ring() / 7] * 2, axis=-1)
    probability[5, 1:3] = 0.6
    for name, values in (("one.nii", probability), ("classes.nii", np.stack([1 - probability, probability], axis=-1))):
        image = nibabel.Nifti1Image(values, np.eye(4))
        image.to_filename(tmp_path / name)
        np.testing.assert_array_equal(topoflow.repair(image, probability=True).dataobj, probability == 1)
        np.testing.assert_array_equal(topoflow.repair(tmp_path / name, probability=True).array.T, probability == 1)


def test_bad_requests_and_large_changes_are_told():
    for options in ({"betti": 1}, {"betti": (1, 0, 1)}, {"betti": (2, 0), "only": "fill"}, {"only": "both"}):
        with pytest.raises(ValueError, match=r"(?i)betti|fill"):
            topoflow.repair(ring(), **options)
    with pytest.warns(UserWarning, match="over 5%"):
        assert topoflow.repair(ring() > 0, only="fill").sum() == 19 * 19
