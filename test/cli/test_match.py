"""topoflow match, checked against SciPy's linear programming and SimpleITK's resampler."""

import numpy as np
import pytest
import SimpleITK as sitk
from PIL import Image
from scipy import optimize, sparse, spatial


def save(name, values, spacing=None, origin=None, vector=False):
    image = sitk.GetImageFromArray(values, isVector=vector)
    image.SetSpacing(spacing or image.GetSpacing())
    image.SetOrigin(origin or image.GetOrigin())
    sitk.WriteImage(image, name)
    return image


def load(name):
    return sitk.GetArrayFromImage(sitk.ReadImage(name))


def noise(seed, shape):
    return np.random.default_rng(seed).integers(0, 30, shape).astype(np.uint8)


def spot(shape, index, mass=1.0):
    values = np.zeros(shape)
    values[index] = mass
    return values


def least_cost(source, target, metric, spacing=None):
    points = [np.argwhere(np.ones(image.shape))[:, ::-1] * (spacing or 1) for image in (source, target)]
    costs = spatial.distance.cdist(
        *points, {"l1": "cityblock", "squared": "sqeuclidean", "euclidean": "euclidean"}[metric]
    )
    sent = sparse.kron(sparse.eye(source.size), np.ones((1, target.size)))
    received = sparse.kron(np.ones((1, source.size)), sparse.eye(target.size))
    limits = np.concatenate([source.ravel(), target.ravel()])
    mass = min(source.sum(), target.sum())
    return optimize.linprog(costs.ravel(), sparse.vstack([sent, received]), limits, np.ones((1, costs.size)), mass).fun


@pytest.mark.parametrize("method", ["auto", "cycle-cancelling"])
@pytest.mark.parametrize("metric", ["l1", "squared"])
def test_the_plan_of_images_that_differ_in_size_is_feasible_and_optimal(topoflow, metric, method):
    source, target = noise(1, (7, 9)), noise(2, (10, 5))
    Image.fromarray(source).save("a.png")
    Image.fromarray(target).save("b.png")
    report = topoflow.report("match", "a.png", "b.png", "--metric", metric, "--method", method, "--plan", "plan.csv")
    assert isinstance(report["cost"], int)
    assert report["cost"] == round(least_cost(source, target, metric))
    assert (report["mass"], report["channels"]) == (min(source.sum(), target.sum()), 1)

    with open("plan.csv", encoding="ascii") as file:
        assert file.readline() == "channel,source_x,source_y,target_x,target_y,mass\n"
        _, sx, sy, tx, ty, mass = np.loadtxt(file, delimiter=",", dtype=int).T
    power = 1 if metric == "l1" else 2
    assert mass @ (abs(sx - tx) ** power + abs(sy - ty) ** power) == report["cost"]
    assert mass.sum() == report["mass"]
    assert (sparse.coo_array((mass, (sy, sx)), source.shape).toarray() <= source).all()
    assert (sparse.coo_array((mass, (ty, tx)), target.shape).toarray() <= target).all()


@pytest.mark.parametrize("metric", ["l1", "squared", "euclidean"])
def test_volumes_of_fractions_and_uneven_spacing_give_images_that_add_up(topoflow, metric):
    spacing = (0.5, 1.25, 3.0)
    source, target = noise(3, (3, 4, 5)) / 7, noise(4, (3, 4, 5)) / 9
    save("a.nrrd", source, spacing)
    save("b.nrrd", target, spacing)
    names = ["unmatched-source", "unmatched-target", "cost-image", "source-potential", "target-potential", "in-between"]
    outputs = [word for name in names for word in (f"--{name}", f"{name}.nrrd")]
    report = topoflow.report("match", "a.nrrd", "b.nrrd", "--metric", metric, "--time", 1, "--plan", "p.csv", *outputs)
    left, wanting, cost, u, v, last = (load(f"{name}.nrrd") for name in names)
    assert report["cost"] == pytest.approx(least_cost(source, target, metric, spacing))
    assert 0 < report["cost_error_bound"] < 1e-6
    assert (left.sum(), wanting.sum()) == pytest.approx((source.sum() - target.sum(), 0))
    assert cost.sum() == pytest.approx(report["cost"])
    assert (u * source + v * target).sum() == pytest.approx(report["cost"])
    assert last == pytest.approx(target)
    assert np.genfromtxt("p.csv", delimiter=",", names=True)["target_z"].max() == 2


@pytest.mark.parametrize("name", ["field.nii.gz", "field.nrrd", "field.mha"])
@pytest.mark.parametrize("shape", [(12, 14), (1, 12, 14), (6, 12, 14)])
def test_the_displacement_resamples_the_source_onto_the_target(topoflow, shape, name):
    values = np.zeros(shape)
    values[..., 2:6, 1:5] = 1 + noise(5, (4, 4))
    moved = np.roll(values, (3, 6), (-2, -1))
    geometry = (0.5, 2.0, 3.0)[: len(shape)], (10.0, -4.0, 7.0)[: len(shape)]
    source, target = save("a.nrrd", values, *geometry), save("b.nrrd", moved, *geometry)
    topoflow(
        "match", "a.nrrd", "b.nrrd", "--metric", "squared", "--displacement", name, "--forward-displacement", "f.nrrd"
    )
    transform = sitk.DisplacementFieldTransform(sitk.ReadImage(name))
    if shape[0] == 1 and name.endswith(".nii.gz"):
        source, target = source[:, :, 0], target[:, :, 0]
    assert sitk.GetArrayFromImage(sitk.Resample(source, target, transform)).reshape(shape) == pytest.approx(moved)
    assert load("f.nrrd")[..., :2] == pytest.approx(np.broadcast_to([3.0, 6.0], (*shape, 2)))


def test_colour_is_matched_per_channel_even_against_a_grey_colour_file(topoflow):
    source, target = noise(6, (5, 6, 3)), np.repeat(noise(7, (5, 6, 1)), 3, axis=2)
    Image.fromarray(source).save("a.png")
    Image.fromarray(target).convert("RGBA").save("b.png")
    report = topoflow.report("match", "a.png", "b.png")
    assert report["channels"] == 3
    assert report["channel_costs"] == pytest.approx(
        [least_cost(source[..., c], target[..., c], "l1") for c in range(3)]
    )
    assert report["cost"] == sum(report["channel_costs"])


def test_cycle_cancelling_reports_one_count_per_level(topoflow):
    save("a.png", noise(8, (11, 13)))
    save("b.png", noise(9, (11, 13)))
    arguments = "match", "a.png", "b.png", "--method", "cycle-cancelling", "--levels"
    reports = [topoflow.report(*arguments, levels) for levels in (0, 2, 30)]
    assert [len(report["cancellations"]) for report in reports] == [1, 3, 5]
    assert len({report["cost"] for report in reports}) == 1


def test_normalize_scales_the_target_to_the_source(topoflow):
    source, target = noise(10, (5, 5)), noise(11, (5, 5)) * 3
    save("a.png", source)
    save("b.png", target)
    report = topoflow.report("match", "a.png", "b.png", "--normalize")
    assert report["mass"] == pytest.approx(source.sum())
    assert report["cost"] == pytest.approx(least_cost(source, target / target.sum() * source.sum() * (1 + 1e-12), "l1"))


def test_a_cost_past_64_bits_is_reported_exactly(topoflow):
    mass = 2**53 - 1
    save("a.nrrd", spot((2, 301), (0, 0), mass).astype(np.uint64))
    save("b.nrrd", spot((2, 301), (1, 300), mass).astype(np.uint64))
    report = topoflow.report("match", "a.nrrd", "b.nrrd", "--metric", "squared")
    assert (report["mass"], report["cost"]) == (mass, mass * 90001)


def test_images_are_matched_in_physical_space_unless_told_otherwise(topoflow):
    save("a.nrrd", spot((4, 4, 4), (1, 1, 1)), (2, 2, 2))
    target = save("b.nrrd", spot((4, 4, 4), (1, 1, 1)), (2, 2, 2), (-6, 0, 2))
    sitk.WriteImage(sitk.PermuteAxes(sitk.Flip(target, (True, False, False)), (2, 0, 1)), "turned.nrrd")
    assert topoflow.report("match", "a.nrrd", "turned.nrrd")["cost"] == 8
    assert topoflow.report("match", "a.nrrd", "b.nrrd", "--in-between", "half.nrrd", "--time", 1)["cost"] == 8
    half = sitk.ReadImage("half.nrrd")
    assert half[half.TransformPhysicalPointToIndex((-4, 2, 4))] == 1
    assert topoflow.report("match", "a.nrrd", "b.nrrd", "--ignore-geometry")["cost"] == 0


def test_parallel_slices_are_matched_within_their_plane(topoflow):
    save("a.nrrd", spot((5, 1, 6), (0, 0, 1)), (1, 4, 1))
    save("b.nrrd", spot((5, 1, 6), (3, 0, 2)), (1, 3, 1), (0, 2.5, 0))
    assert topoflow.report("match", "a.nrrd", "b.nrrd", "--plan", "plan.csv")["cost"] == 4
    assert np.loadtxt("plan.csv", delimiter=",", skiprows=1).tolist() == [0, 1, 0, 2, 3, 1]


def test_a_target_on_another_grid_is_resampled_with_a_warning(topoflow):
    save("a.nrrd", spot((8, 8), (3, 3), 4), origin=(1, 1))
    save("b.nrrd", spot((8, 8), (3, 5), 4), origin=(1.5, 1))
    report = topoflow.report("match", "a.nrrd", "b.nrrd")
    assert report["cost"] == 10
    assert "resampled" in report["warnings"][0]


@pytest.mark.parametrize("shape", [(16, 16), (16, 16, 16)])
def test_the_preview_has_an_arrow_from_magenta_to_green(topoflow, shape):
    save("a.nrrd", spot(shape, (8,) * (len(shape) - 1) + (2,)))
    save("b.nrrd", spot(shape, (8,) * (len(shape) - 1) + (13,)))
    topoflow("match", "a.nrrd", "b.nrrd", "--preview", "preview.png")
    picture = np.asarray(Image.open("preview.png"))
    assert picture.shape[1] // picture.shape[0] == (1 if len(shape) == 2 else 3)
    colours = [(200, 0, 200), (255, 235, 0), (0, 200, 0)]
    source, arrow, target = (np.nonzero((picture[:, :768] == colour).all(axis=2))[1] for colour in colours)
    assert source.min() < arrow.min() < source.max() < target.min() < arrow.max() < target.max()


@pytest.mark.parametrize(
    ("target", "flags", "cause"),
    [
        (spot((4, 4), (1, 1), -1), [], "negative"),
        (spot((4, 4), (1, 1), np.nan), [], "non-finite"),
        (spot((4, 4), (1, 1), 2.0**70), [], "2^53"),
        (np.ones((4, 4, 4)), [], "2D image with a 3D"),
        (np.ones((4, 4)), ["--levels", 2], "cycle-cancelling"),
        (np.ones((4, 4)), ["--tolerance", -1], "--tolerance"),
        (np.ones((4, 4)), ["--time", 2], "0 to 1"),
        (np.ones((4, 4)), ["--displacement", "field.png"], "PNG"),
        (np.ones((70, 70)), ["--metric", "squared", "--method", "cycle-cancelling"], "limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(topoflow, target, flags, cause):
    save("a.nrrd", np.ones((70, 70)))
    save("b.nrrd", target)
    assert cause in topoflow.refuses("match", "a.nrrd", "b.nrrd", "--plan", "plan.csv", *flags)


@pytest.mark.parametrize("names", [("zero.png", "a.png"), ("a.png", "zero.png"), ("zero.png", "zero.png")])
def test_an_image_of_zeros_moves_nothing(topoflow, names):
    save("a.png", noise(12, (4, 5)))
    save("zero.png", np.zeros((4, 5), np.uint8))
    report = topoflow.report("match", *names)
    assert (report["mass"], report["cost"]) == (0, 0)
