"""Times topoflow.dask.graph_cut from a Zarr array to another, beside the same cut in memory on as many cores.

The cost is that of fixed means on the Colin27 head of Debian's mricron-data, tiled 2 x 2 x 1.
"""

import argparse
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask
import distributed
import nibabel
import numpy as np
import topoflow
import topoflow.dask
import zarr
from numpy.typing import NDArray

HEAD = Path("/usr/share/mricron/templates/ch2.nii.gz")
WEIGHT = 4500


def make_cost() -> NDArray[np.float32]:
    head = np.tile(np.asarray(nibabel.Nifti1Image.from_filename(HEAD).dataobj, np.float32).T, (1, 2, 2))
    return np.ascontiguousarray((head - 95) ** 2 - (head - 12) ** 2)


def measure(run: Callable[[], object], repeats: int, client: Any = None) -> tuple[float, float]:
    """The least time on the clock and on the processors, those of the client's workers included."""

    def read_processors() -> float:
        return time.process_time() + (sum(client.run(time.process_time).values()) if client else 0)

    times = []
    for _ in range(repeats):
        busy, start = read_processors(), time.perf_counter()
        run()
        times.append((time.perf_counter() - start, read_processors() - busy))
    return min(clock for clock, _ in times), min(processors for _, processors in times)


def compare(folder: Path, chunk: int, workers: int, repeats: int) -> None:
    cost = make_cost()
    source = zarr.open_array(folder / "cost.zarr", mode="w", shape=cost.shape, chunks=(chunk,) * 3, dtype="f4")
    source[:] = cost
    output = folder / "labels.zarr"
    expected = topoflow.graph_cut(cost, boundary_weight=WEIGHT)
    whole = measure(lambda: topoflow.graph_cut(cost, boundary_weight=WEIGHT, threads=workers), repeats)
    print(f"| In memory | {workers} | {whole[0]:.2f} s ({whole[1]:.2f}) | | |", flush=True)

    def report(name: str, client: Any = None) -> None:
        rounds: list[float] = []

        def cut() -> None:
            shutil.rmtree(output, ignore_errors=True)
            rounds.clear()
            topoflow.dask.graph_cut(source, boundary_weight=WEIGHT, output=output, progress=rounds.append)

        clock, processors = measure(cut, repeats, client)
        if not np.array_equal(zarr.open_array(output)[:], expected):
            raise SystemExit("the labels differ")
        ratios = f"{clock / whole[0]:.1f} ({processors / whole[1]:.1f})"
        print(f"| {name} | {workers} | {clock:.2f} s ({processors:.2f}) | {ratios} | {len(rounds)} |", flush=True)

    with dask.config.set(scheduler="threads", num_workers=workers):
        report("Threads")
    cluster: dict[str, Any] = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1"}
    with distributed.LocalCluster(**cluster, dashboard_address=None) as local, distributed.Client(local) as client:
        report("Processes", client)
        logs = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
        print(f"The workers sent each other {sum(logs.values()) / repeats / 1e6:.0f} MB a run.")
    stored = sum(path.stat().st_size for path in (folder / "cost.zarr").rglob("*") if path.is_file())
    print(f"The cost has {cost.size:,} voxels in {source.nchunks} chunks, and {stored / 1e6:.0f} MB on disk.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, min(2, os.cpu_count() or 1)])
    parser.add_argument("--chunk", type=int, default=128)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Run | Workers | Time | Against the cut in memory | Rounds |\n|---|---|---|---|---|")
    for workers in arguments.workers:
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), arguments.chunk, workers, arguments.repeats)


if __name__ == "__main__":
    main()
