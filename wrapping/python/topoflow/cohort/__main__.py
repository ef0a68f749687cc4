"""The options and the exit status of ``topoflow-cohort``."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 if every scan has a mask, 2 for bad usage, 130 after Ctrl-C, and 1 otherwise."""
    options = _make_parser().parse_args(arguments)
    try:
        from topoflow.cohort._run import run_cohort
    except ModuleNotFoundError as error:
        print(f'topoflow-cohort needs {error.name}: pip install "topoflow[dask]"', file=sys.stderr)
        return 1
    try:
        failures = run_cohort(**vars(options))
    except (ValueError, OSError) as error:
        print(f"topoflow-cohort: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("topoflow-cohort: interrupted; the same command carries on from here", file=sys.stderr)
        return 130
    return 1 if failures > 0 else 0


def _make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="topoflow-cohort",
        description="Extract the brain from every scan in a folder or a BIDS tree. Finished scans are skipped.",
    )
    parser.add_argument("source", type=Path, metavar="SCANS", help="a folder of heads, as files or DICOM series")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="a folder for masks, table and contact sheet")
    parser.add_argument(
        "--contrast", choices=["auto", "t1", "t2", "flair", "pd", "epi", "ct"], default="auto", help="default: auto"
    )
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--workers", type=_parse_count, metavar="N", help="local workers (default: one a core)")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers see both folders")
    parser.add_argument("--quiet", action="store_true", help="print only failures")
    return parser


def _parse_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text}")
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
