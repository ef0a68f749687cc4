"""Holds the includes to the layers of docs/architecture.md."""

import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = ROOT / "include"
SEARCHED = [PUBLIC, ROOT / "src", ROOT / "apps", ROOT / "wrapping/instances", ROOT / "wrapping/vtk"]
SOURCES = [
    path
    for top in ("include", "src", "apps", "wrapping")
    for path in (ROOT / top).rglob("*")
    if path.suffix in (".h", ".hxx", ".cxx")
]


def list_includes(path):
    return re.findall(r'^# *include ["<](.+)[">]', path.read_text(encoding="utf-8"), re.MULTILINE)


def find_includes(path):
    """Those that are files of the project."""
    choices = ([folder / name for folder in (path.parent, *SEARCHED)] for name in list_includes(path))
    return {found for files in choices if (found := next((file for file in files if file.is_file()), None))}


def get_folder(path):
    """An installed solver header counts with its sources, and so does a filter's."""
    folder = path.with_suffix("") if path.parent == PUBLIC / "topoflow" else path.parent
    name = re.sub("^include/topoflow", "src", folder.relative_to(ROOT).as_posix())
    return "include" if name.startswith("src/filters") else name


def test_the_includes_between_folders_run_one_way():
    uses = {}
    for path in SOURCES:
        uses.setdefault(get_folder(path), set()).update({*map(get_folder, find_includes(path))} - {get_folder(path)})
    graphlib.TopologicalSorter(uses).prepare()  # raises an error that names the cycle
    assert not [used for folder in uses if folder.startswith("wrapping") for used in uses[folder] if "apps" in used]


def test_the_installed_headers_are_those_that_the_filters_and_flow_network_need():
    needed = {*PUBLIC.glob("itk*"), PUBLIC / "topoflow/maxflow/flow_network.h"}
    while more := set().union(*map(find_includes, needed)) - needed:
        needed |= more
    assert needed == {path for path in SOURCES if PUBLIC in path.parents}


def test_no_file_opens_the_itk_namespace_before_slicer_can_rename_it():
    def includes_itk(path):
        return any(re.match("itk[A-Z]", name) and not (PUBLIC / name).exists() for name in list_includes(path)) or any(
            includes_itk(other) for other in find_includes(path) if other.suffix == ".h"
        )

    opening = [path for path in SOURCES if re.search(r"^namespace itk\b", path.read_text(encoding="utf-8"), re.M)]
    assert opening and not [path for path in opening if not includes_itk(path)]


def test_only_one_folder_calls_the_operating_system():
    system = re.compile(r"sys/.*|(windows|unistd|io|fcntl|signal|pthread|dlfcn)\.h|csignal")
    assert {get_folder(path) for path in SOURCES if any(map(system.fullmatch, list_includes(path)))} == {"src/os"}


def test_no_solver_knows_itk():
    solvers = [path for path in SOURCES if re.match("src(?!/io)", get_folder(path))]
    assert solvers and not [path for path in solvers if any(name.startswith("itk") for name in list_includes(path))]
