import itk
import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import topoflow

# The itk package trips these in Python's import machinery.
pytestmark = pytest.mark.filterwarnings("ignore:builtin type .* has no __module__:DeprecationWarning")


def geometry(image):
    return image.GetSize(), image.GetSpacing(), image.GetOrigin(), image.GetDirection()


def to_itk(image, start=None):
    result = itk.image_from_array(sitk.GetArrayFromImage(image), is_vector=image.GetNumberOfComponentsPerPixel() > 1)
    result.SetSpacing(image.GetSpacing())
    result.SetOrigin(image.GetOrigin())
    result.SetDirection(itk.matrix_from_array(np.reshape(image.GetDirection(), (image.GetDimension(), -1))))
    if start:
        result.SetRegions(itk.ImageRegion[len(start)](start, image.GetSize()))
        result.SetOrigin(image.TransformIndexToPhysicalPoint([-i for i in start]))
    return result


@pytest.fixture
def cost(clouds):
    return clouds((7, 12, 17))


@pytest.fixture
def seed():
    labels = np.zeros((7, 12, 17), dtype=np.uint8)
    labels[3, 4, 11] = 5
    return labels


@pytest.mark.parametrize("shape", [(12, 17), (7, 12, 17)])
def test_all_three_kinds_give_the_same_labels_and_keep_their_geometry(shape, clouds, oblique):
    array = clouds(shape)
    simple = oblique(array)
    wrapped = to_itk(simple, start=[3, -2, 5][: array.ndim])
    expected = topoflow.graph_cut(array, spacing=simple.GetSpacing()[::-1])
    assert expected.any() and not np.array_equal(expected, topoflow.graph_cut(array, spacing=simple.GetSpacing()))

    from_simple = topoflow.graph_cut(simple)
    assert geometry(from_simple) == geometry(simple)
    np.testing.assert_array_equal(sitk.GetArrayFromImage(from_simple), expected, strict=True)

    from_wrapped = topoflow.graph_cut(wrapped)
    assert from_wrapped.GetLargestPossibleRegion() == wrapped.GetLargestPossibleRegion()
    for key in ("origin", "spacing", "direction"):
        np.testing.assert_array_equal(from_wrapped[key], wrapped[key])
    np.testing.assert_array_equal(itk.array_from_image(from_wrapped), expected, strict=True)


def test_the_kinds_can_be_mixed_in_one_call(cost, seed, oblique):
    simple = oblique(cost)
    expected = sitk.GetArrayFromImage(topoflow.graph_cut(simple, oblique(seed)))
    for initial in (seed, to_itk(oblique(seed), start=[1, 2, 3])):
        np.testing.assert_array_equal(sitk.GetArrayFromImage(topoflow.graph_cut(simple, initial)), expected)
    assert topoflow.graph_cut(cost, oblique(seed)).max() == 5


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = {
    "Fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "read-only": lambda array: np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape),
    "big-endian": lambda array: array.astype(">f8"),
    "unaligned": unaligned,
    "lists": np.ndarray.tolist,
    "one volume of 4D": lambda array: array[..., np.newaxis],
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_layout_of_an_array_does_not_matter(layout, cost, seed):
    np.testing.assert_array_equal(topoflow.graph_cut(layout(cost), layout(seed)), topoflow.graph_cut(cost, seed))


def test_inputs_are_left_as_they_were(cost, seed):
    cost[0, 0, -1] = np.nan
    before = cost.copy()
    with pytest.warns(UserWarning):
        topoflow.chan_vese(cost, seed, mask=np.indices(cost.shape)[2] > 2)
    np.testing.assert_array_equal(cost, before)


@pytest.mark.parametrize("dtype", [np.uint8, np.int8, np.int16, np.uint32, np.int64, np.float16, np.float64])
def test_every_pixel_type_gives_the_same_labels(dtype, cost):
    image = np.rint(cost * 10 + 60)
    np.testing.assert_array_equal(topoflow.chan_vese(image.astype(dtype)), topoflow.chan_vese(image))


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, -1024)])
def test_the_unit_and_the_sign_of_intensities_do_not_matter(scale, offset, cost):
    image = np.rint(cost.astype(float) * 10 + 60)
    expected = topoflow.chan_vese(image)
    assert 0 < expected.mean() < 1
    np.testing.assert_array_equal(topoflow.chan_vese(image * scale + offset), expected)


@pytest.mark.parametrize("axis", range(3))
def test_a_volume_of_one_slice_is_cut_as_a_plane(axis, cost):
    expected = topoflow.graph_cut(cost[0], boundary_weight=0.5)
    assert 0 < expected.mean() < 1
    labels = topoflow.graph_cut(np.expand_dims(cost[0], axis), boundary_weight=0.5)
    np.testing.assert_array_equal(labels, np.expand_dims(expected, axis), strict=True)


def test_a_seed_in_a_corner_grows_over_its_dark_object():
    image, initial = np.full((6, 8, 9), 90), np.zeros((6, 8, 9), dtype=int)
    image[:4, :5, :5], initial[0, 0, 0] = 10, 3
    np.testing.assert_array_equal(topoflow.chan_vese(image, initial), 3 * (image == 10))


@pytest.mark.parametrize("value", [True, np.uint8(255), 1.0, np.int64(65535), np.float32(300.001)])
def test_labels_of_any_type_keep_their_values(value, cost, seed):
    initial = np.where(seed > 0, value, type(value)(0))
    np.testing.assert_array_equal(topoflow.graph_cut(cost, initial), (topoflow.graph_cut(cost, seed) > 0) * int(value))


def test_a_boolean_image_is_segmented(cost):
    np.testing.assert_array_equal(topoflow.chan_vese(cost > 0, smoothness=0), cost > 0)


def test_a_seed_is_anything_but_zero_and_nan():
    seeds = np.array([[0, 0.25, -3, np.nan, 65536]] * 2)
    labels = topoflow.graph_cut(np.ones((2, 5)), foreground_seeds=seeds, boundary_weight=0)
    assert labels[0].tolist() == [0, 1, 1, 0, 1]


@pytest.mark.parametrize("hide", [lambda a, m: np.where(m, np.nan, a), np.ma.masked_array], ids=["NaN", "masked"])
def test_missing_values_are_background_and_bring_a_warning_at_the_callers_line(hide):
    missing = np.eye(6, dtype=bool)
    with pytest.warns(UserWarning, match="^6 voxels are NaN") as caught:
        labels = topoflow.graph_cut(hide(np.full((6, 6), -9.0), missing))
    np.testing.assert_array_equal(labels, ~missing)
    assert [warning.filename for warning in caught] == [__file__]


def test_channels_may_lie_on_any_axis(clouds, oblique):
    colour = np.stack([clouds((12, 17), seed) for seed in range(3)], axis=-1)
    expected = sitk.GetArrayFromImage(topoflow.chan_vese(oblique(colour, 2)))
    for axis in (0, 1, -1):
        cut = topoflow.chan_vese(
            np.moveaxis(colour, -1, axis), spacing=(1.25, 0.5), channel_axis=axis, full_output=True
        )
        np.testing.assert_array_equal(cut.labels, expected)
        assert len(cut.foreground_mean) == 3


def test_a_mask_that_is_grey_in_rgba_is_one_channel(oblique):
    ring = np.pad(np.zeros((1, 1), np.uint8), 1, constant_values=200)
    assert topoflow.betti_numbers(oblique(np.dstack([ring, ring, ring, np.full_like(ring, 255)]), 2)) == (1, 1)


def test_an_image_of_one_time_point_is_a_volume(cost, oblique):
    volume = oblique(cost)
    labels = topoflow.graph_cut(sitk.JoinSeries([volume]))
    assert geometry(labels) == geometry(volume)
    assert sitk.Hash(labels) == sitk.Hash(topoflow.graph_cut(volume))


def test_a_mask_may_differ_by_rounding_but_not_lie_elsewhere(cost, seed, oblique):
    initial = oblique(seed)
    initial.SetOrigin((10.00001, -20, 30))
    assert sitk.GetArrayFromImage(topoflow.graph_cut(oblique(cost), initial)).max() == 5
    initial.SetOrigin((12, -20, 30))
    with pytest.raises(ValueError, match="not on the grid"):
        topoflow.graph_cut(oblique(cost), initial)


def test_a_head_gives_the_same_brain_through_every_reader(head_file):
    head = sitk.ReadImage(head_file)
    mask = topoflow.extract_brain(head)
    assert geometry(mask) == geometry(head)
    expected = sitk.GetArrayFromImage(mask)
    np.testing.assert_array_equal(itk.array_from_image(topoflow.extract_brain(to_itk(head))), expected, strict=True)
    nifti = nibabel.load(head_file)
    np.testing.assert_array_equal(topoflow.extract_brain(nifti.get_fdata(), affine=nifti.affine).T, expected)
    upright = sitk.DICOMOrient(head, "LPS")
    from_array = topoflow.extract_brain(sitk.GetArrayFromImage(upright), spacing=upright.GetSpacing()[::-1])
    np.testing.assert_array_equal(from_array, sitk.GetArrayFromImage(topoflow.extract_brain(upright)))


def test_a_displacement_is_physical_for_images_and_follows_the_axes_of_arrays(oblique):
    source, target = np.zeros((2, 3, 4, 5), dtype=np.float32)
    source[0, 0, 0] = target[1, 2, 3] = 1
    of_arrays = topoflow.match(source, target, spacing=(3, 1.25, 0.5))
    np.testing.assert_allclose(of_arrays.forward_displacement[0, 0, 0], [3, 2.5, 1.5])
    np.testing.assert_allclose(of_arrays.displacement[1, 2, 3], [-3, -2.5, -1.5])
    assert of_arrays.plan.target.tolist() == [[1, 2, 3]]

    images = oblique(source), oblique(target)
    step = np.subtract(images[0].TransformIndexToPhysicalPoint((3, 2, 1)), images[0].GetOrigin())
    of_images = topoflow.match(*images)
    np.testing.assert_allclose(of_images.forward_displacement[0, 0, 0], step, rtol=1e-6)
    assert of_images.plan.target.tolist() == [[3, 2, 1]]

    of_wrapped = topoflow.match(to_itk(images[0]), to_itk(images[1], start=[10, 20, 30]))
    assert of_wrapped.plan.target.tolist() == [[13, 22, 31]]
    np.testing.assert_allclose(list(of_wrapped.displacement.GetPixel([13, 22, 31])), -step, rtol=1e-6)
