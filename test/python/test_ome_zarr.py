import json

import numpy as np
import pytest
import topoflow
import topoflow.dask
import zarr


def save_pyramid(path, values, version):
    """Two time points of two channels, with z in another unit, as the specification lays it out."""
    units = {"z": "nanometer", "y": "micrometer", "x": "micrometer"}
    axes = [{"name": "t", "type": "time"}, {"name": "c", "type": "channel"}]
    axes += [{"name": name, "type": "space", "unit": unit} for name, unit in units.items()]
    steps = [
        {"type": "scale", "scale": [1, 1, 1000, 0.25, 0.25]},
        {"type": "translation", "translation": [0, 0, 0, 3, 4]},
    ]
    pyramid = {
        "axes": axes,
        "datasets": [{"path": "s0", "coordinateTransformations": steps}],
        "coordinateTransformations": [{"type": "scale", "scale": [1, 1, 2, 2, 2]}],
    }
    group = zarr.open_group(path, mode="w", zarr_format=2 if version == "0.4" else 3)
    group.attrs.update({"multiscales": [pyramid]} if version == "0.4" else {"ome": {"multiscales": [pyramid]}})
    group.create_array("s0", shape=(2, 2, *values.shape), chunks=(1, 1, 8, 16, 16), dtype="f4")[1, 0] = values


@pytest.mark.parametrize("version", ["0.4", "0.5"])
def test_a_cut_takes_its_scale_from_ome_zarr_and_passes_it_on(tmp_path, clouds, version):
    cost = clouds((8, 20, 24))
    save_pyramid(tmp_path / "in.zarr", cost, version)
    with pytest.raises(ValueError, match=r"volume=\) from 0 to 1"):
        topoflow.dask.graph_cut(tmp_path / "in.zarr")
    image = topoflow.dask.read_ome_zarr(tmp_path / "in.zarr", volume=1, channel=0)
    labels = topoflow.dask.graph_cut(image, boundary_weight=0.1, output=tmp_path / "out.zarr")

    np.testing.assert_array_equal(labels, topoflow.graph_cut(cost, boundary_weight=0.1, spacing=(2, 0.5, 0.5)))
    (pyramid,) = json.loads((tmp_path / "out.zarr/.zattrs").read_text())["multiscales"]
    assert pyramid["axes"][0] == {"name": "z", "type": "space", "unit": "micrometer"}
    scale, translation = pyramid["datasets"][0]["coordinateTransformations"]
    assert (scale["scale"], translation["translation"]) == (pytest.approx([2, 0.5, 0.5]), [0, 6, 8])


def test_an_array_is_written_and_read_back(tmp_path, clouds):
    cost = clouds((20, 24))
    topoflow.dask.write_ome_zarr(cost, tmp_path / "a.ome.zarr", spacing=(2, 1), unit="um")
    image = topoflow.dask.read_ome_zarr(tmp_path / "a.ome.zarr")
    assert (image.spacing, image.unit) == ((2, 1), "micrometer")
    np.testing.assert_array_equal(
        topoflow.dask.graph_cut(tmp_path / "a.ome.zarr"), topoflow.graph_cut(cost, spacing=(2, 1))
    )
    with pytest.raises(ValueError, match="not an OME-Zarr image"):
        topoflow.dask.read_ome_zarr(tmp_path / "a.ome.zarr/0")
