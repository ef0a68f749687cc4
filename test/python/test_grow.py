"""`grow` and `Grower` on generated structures, and their energy beside PyMaxflow's."""

import numpy as np
import pytest
import SimpleITK as sitk
import topoflow
from scipy import ndimage

import maxflow


def scene(shape=(60, 70), spacing=None, noise=5):
    """A bright core in a dark shell, a neighbour as bright as the core, and a grey ground, labelled 1 to 4.

    The strokes lie in the middle slice."""
    axes = [(axis - size // 2) * step for axis, size, step in zip(np.indices(shape), shape, spacing or (1,) * 3)]
    radius = np.sqrt(sum(axis**2 for axis in axes[:-1]) + (axes[-1] + 10) ** 2)
    other = np.sqrt(sum(axis**2 for axis in axes[:-1]) + (axes[-1] - 17) ** 2)
    truth = np.select([radius < 10, radius < 17, other < 11], [1, 2, 3], 4)
    image = np.take([0, 200, 40, 200, 110], truth) + np.random.default_rng(0).normal(0, noise, shape)
    lines = (radius < 3) | (abs(radius - 13.5) <= 0.5) | (other < 3) | (abs(axes[-2]) == 23)
    return image, np.where(lines & (axes[0] == 0 if len(shape) == 3 else True), truth, 0), truth


def dice(found, truth):
    return min(
        2 * np.sum((found == label) & (truth == label)) / (np.sum(found == label) + np.sum(truth == label))
        for label in np.unique(truth)
    )


@pytest.mark.parametrize("noise", [0, 5, 40])
@pytest.mark.parametrize(("shape", "spacing"), [((60, 70), None), ((40, 50, 66), None), ((11, 50, 66), (4, 1, 1))])
def test_strokes_in_one_slice_find_every_structure(shape, spacing, noise):
    image, strokes, truth = scene(shape, spacing, noise)
    labels = topoflow.grow(image, strokes, spacing=spacing)
    assert dice(labels, truth) > (0.97 if noise < 40 else 0.85)
    np.testing.assert_array_equal(labels[strokes > 0], strokes[strokes > 0])


def test_the_background_is_written_as_zero_and_changes_nothing_else():
    image, strokes, _ = scene(noise=30)
    np.testing.assert_array_equal(topoflow.grow(image, strokes, background=4), topoflow.grow(image, strokes) % 4)


@pytest.mark.parametrize("label", [1, 2])
@pytest.mark.parametrize("shape", [(60, 70), (40, 50, 66)])
def test_a_lone_label_takes_its_structure_and_not_a_like_one_nearby(shape, label):
    image, strokes, truth = scene(shape)
    assert dice(topoflow.grow(image, strokes * (strokes == label)), truth * (truth == label)) > 0.9


def test_a_lone_label_on_a_blank_image_warns():
    with pytest.warns(UserWarning, match="fills the image"):
        assert topoflow.grow(np.zeros((8, 8)), np.eye(8)).all()


def test_colours_of_equal_brightness_are_told_apart():
    _, strokes, truth = scene()
    colours = np.array([[0, 0, 0], [150, 50, 100], [50, 150, 100], [100, 50, 150], [100, 100, 100]])[truth]
    image = colours + np.random.default_rng(1).normal(0, 8, colours.shape)
    assert dice(topoflow.grow(image, strokes, channel_axis=-1), truth) > 0.97


def test_units_threads_and_the_order_of_the_axes_do_not_matter(oblique):
    image, strokes, _ = scene((9, 50, 66), (4, 1, 1), noise=30)
    expected = topoflow.grow(image, strokes, spacing=(4, 1, 1), threads=1)
    scaled = topoflow.grow(image * 1e-6 - 1e-4, strokes, spacing=(4e3, 1e3, 1e3), threads=2)
    assert np.mean(scaled != expected) < 1e-3

    def turn(image):
        return sitk.Flip(sitk.PermuteAxes(image, [2, 0, 1]), [True, False, True])

    pair = oblique(image), oblique(strokes)
    turned = topoflow.grow(*map(turn, pair))
    np.testing.assert_array_equal(sitk.GetArrayFromImage(turned), sitk.GetArrayFromImage(turn(topoflow.grow(*pair))))


def test_nan_is_background_and_a_hot_pixel_is_harmless():
    image, strokes, truth = scene()
    image[:3], image[50, 60] = np.nan, 1e7
    with pytest.warns(UserWarning, match="210 voxels are NaN"):
        labels = topoflow.grow(image, strokes)
    assert dice(labels, np.where(np.isnan(image), 0, truth)) > 0.97


def list_edges(terms):
    """Two arrays of flat indices, and the weights between them."""
    index = np.arange(terms.factors.size).reshape(terms.factors.shape)
    parts = []
    for step, weight in terms.weights.items():
        ends = ndimage.shift(index, np.negative(step), order=0, cval=-1).ravel()
        p, q = np.flatnonzero(ends >= 0), ends[ends >= 0]
        parts.append((p, q, weight * (terms.factors.flat[p].astype(float) + terms.factors.flat[q]) / 2))
    return [np.concatenate(part) for part in zip(*parts)]


def evaluate(terms, places):
    p, q, weights = list_edges(terms)
    costs = np.take_along_axis(terms.costs, places[..., None], -1)
    return costs.sum(dtype=float) + weights[places.flat[p] != places.flat[q]].sum()


def expand_with_pymaxflow(terms, places):
    """One cycle of moves, on the graph of Kolmogorov and Zabih. The sink's side takes the label."""
    p, q, weights = list_edges(terms)
    costs, now = terms.costs.reshape(places.size, -1).astype(float), places.flatten()
    for label in range(costs.shape[1]):
        neither, second, first = weights * [now[p] != now[q], now[p] != label, now[q] != label]
        taking = costs[:, label] - costs[np.arange(now.size), now]
        taking += np.bincount(p, first - neither, now.size) - np.bincount(q, first, now.size)
        graph = maxflow.Graph[float]()
        nodes = graph.add_grid_nodes(now.size)
        graph.add_edges(p, q, second + first - neither, np.zeros(len(p)))
        graph.add_grid_tedges(nodes, np.maximum(taking, 0), np.maximum(-taking, 0))
        graph.maxflow()
        now[graph.get_grid_segments(nodes)] = label
    return now.reshape(places.shape)


@pytest.mark.parametrize("shape", [(40, 50), (9, 20, 24), (30, 1, 40)])
def test_the_energy_is_as_stated_and_as_low_as_pymaxflow_gets_it(clouds, shape):
    strokes = np.zeros(shape, int)
    strokes.flat[np.random.default_rng(0).choice(strokes.size, 40)] = np.arange(40) % 5 + 1
    grower = topoflow.Grower(clouds(shape), smoothness=0.5, spacing=(2.5, 1, 1.5)[: len(shape)])
    result, terms = grower.update(strokes, full_output=True), grower.energy_terms()
    places = np.searchsorted(terms.labels, result.labels)
    assert evaluate(terms, places) == pytest.approx(result.energy)
    assert evaluate(terms, expand_with_pymaxflow(terms, places)) == pytest.approx(result.energy)
    peer = terms.costs.argmin(-1)
    for _ in range(4):
        peer = expand_with_pymaxflow(terms, peer)
    assert result.energy < 1.002 * evaluate(terms, peer)


def test_on_even_edges_the_energy_is_that_of_pymaxflows_own_expansion():
    strokes = np.zeros((12, 14, 16), int)
    strokes.flat[np.random.default_rng(1).choice(strokes.size, 12)] = np.arange(12) % 4 + 1
    grower = topoflow.Grower(np.zeros(strokes.shape), smoothness=0.01)
    energy, terms = grower.update(strokes, full_output=True).energy, grower.energy_terms()
    peer = maxflow.fastmin.aexpansion_grid(terms.costs.astype(float), terms.weights[0, 0, 1] * (1 - np.eye(4)))
    assert energy == pytest.approx(evaluate(terms, peer.astype(int)), rel=0.002)


def test_a_grower_gives_what_a_fresh_start_gives_and_leaves_earlier_results_alone():
    image, strokes, _ = scene(noise=30)
    given = image.astype(np.float32)
    grower = topoflow.Grower(given, background=4, smoothness=3)
    given[:] = 0
    first = grower.update(strokes * (strokes != 3))
    copy = first.copy()
    grower.background = grower.smoothness = None
    with pytest.raises(ZeroDivisionError):
        grower.update(strokes, progress=lambda _: 1 / 0)
    np.testing.assert_array_equal(grower.update(strokes), topoflow.grow(image, strokes))
    np.testing.assert_array_equal(first, copy)


def test_betti_numbers_close_a_broken_shell_at_its_gap():
    image, strokes, truth = scene()
    image[28:32, :16], strokes[25:35, :16] = 110, 0
    free = topoflow.grow(image, strokes, background=4, smoothness=0.3, full_output=True)
    assert topoflow.betti_numbers(free.labels == 2) == (1, 0)
    grower = topoflow.Grower(image, background=4, smoothness=0.3, betti={2: (1, 1)})
    ring = grower.update(strokes, full_output=True)
    assert (
        topoflow.betti_numbers(ring.labels == 2) == topoflow.betti_numbers(ring.labels == 2, connectivity=4) == (1, 1)
    )
    assert np.all(truth[ring.labels != free.labels] == 2)
    assert free.energy < ring.energy <= evaluate(grower.energy_terms(), truth - 1) + 1e-3


@pytest.mark.parametrize(
    ("kept", "settings", "words"),
    [
        ([], {}, "strokes are empty"),
        ([1, 2], {"background": 3}, "No stroke has the background"),
        ([4], {"background": 4}, "only strokes are the background's"),
        ([1, 2], {"smoothness": -1}, "smoothness"),
        ([1, 2], {"betti": {3: (1, 0)}}, "label 3, which no stroke has"),
        ([1, 2], {"betti": {2: (1, 0)}, "background": 2}, "is the background"),
        ([1, 2, 4], {"betti": {2: (1, 0)}, "background": 4}, "Label 2 .* never overruled"),
    ],
)
def test_bad_strokes_and_settings_are_named(kept, settings, words):
    image, strokes, _ = scene()
    with pytest.raises(ValueError, match=words):
        topoflow.grow(image, strokes * np.isin(strokes, kept), **settings)
