"""Runs the modules with 3D Slicer's own parser, CLI logic and readers, from the slicer-core package."""

import ctypes
import os
import subprocess
from pathlib import Path

import pytest


def native(library, symbol, *pointers):
    """Calls a C++ function whose arguments are all pointers or references."""
    function = getattr(ctypes.CDLL(str(library)), symbol)
    function.restype = ctypes.c_void_p
    function.argtypes = [ctypes.c_void_p] * len(pointers)
    return function(*pointers)


def native_string(text):
    """A std::string in the layout that slicer-core is built with, which is one pointer."""
    string = ctypes.pointer(ctypes.c_void_p())
    native("libstdc++.so.6", "_ZNSsC1EPKcRKSaIcE", string, text.encode(), ctypes.pointer(ctypes.c_char()))
    return string


def describe(node, program):
    """Does what Slicer's module factory does. Python has no wrappers for these calls, hence the mangled names."""
    folder = Path(pytest.importorskip("slicer_core").__file__).parent
    parser = folder / "third_party.libs/libModuleDescriptionParser.so"
    xml = subprocess.run([program, "--xml"], cwd=program.parent, capture_output=True, text=True)
    assert (xml.returncode, xml.stderr, xml.stdout[:5]) == (0, "", "<?xml")

    address = int(node.GetAddressAsString("vtkObjectBase").split("=")[1], 16)
    description = native(folder / "libMRMLCLI.so", "_ZN28vtkMRMLCommandLineModuleNode20GetModuleDescriptionEv", address)
    parse = "_ZN23ModuleDescriptionParser5ParseERKSsR17ModuleDescription"
    status = native(parser, parse, ctypes.create_string_buffer(256), native_string(xml.stdout), description)
    assert ctypes.c_int(status or 0).value == 0
    native(parser, "_ZN17ModuleDescription7SetTypeERKSs", description, native_string("CommandLineModule"))
    native(parser, "_ZN17ModuleDescription9SetTargetERKSs", description, native_string(str(program)))


class Slicer:
    """A scene, and the logic that runs modules in it."""

    def __init__(self, modules, folder):
        self.core = pytest.importorskip("slicer_core")
        self.modules = modules
        self.scene = self.core.vtkMRMLScene()
        self.scene.SetCacheManager(self.core.vtkCacheManager())
        self.application = self.core.vtkSlicerApplicationLogic()
        self.application.SetMRMLScene(self.scene)
        self.application.SetTemporaryPath(str(folder))
        self.application.CreateProcessingThread()
        self.logic = self.core.vtkSlicerCLIModuleLogic()
        self.logic.SetMRMLScene(self.scene)
        self.logic.SetMRMLApplicationLogic(self.application)

    def new(self, kind):
        return self.scene.AddNewNodeByClass(f"vtkMRML{kind}Node")

    def load(self, path, kind="ScalarVolume"):
        node = self.new(kind)
        storage = self.scene.AddNewNodeByClass(node.GetDefaultStorageNodeClassName(str(path)))
        storage.SetFileName(str(path))
        assert storage.ReadData(node)
        return node

    def run(self, module, status="Completed", **parameters):
        """Presses Apply, and returns the node that holds the module's parameters and results."""
        node = self.core.vtkMRMLCommandLineModuleNode()
        describe(node, self.modules / module)
        self.scene.AddNode(node)
        for name, value in parameters.items():
            assert node.SetParameterAsString(name, value if isinstance(value, str) else value.GetID()), name
        self.logic.ApplyAndWait(node, False)
        assert node.GetStatusString() == status, node.GetErrorText()
        return node


@pytest.fixture(scope="session")
def modules(program_path):
    return Path(os.environ.get("TOPOFLOW_SLICER_MODULES", program_path.parents[1] / "slicer"))


@pytest.fixture
def slicer(modules, tmp_path):
    folder = tmp_path / "Slicer's temporary files"
    folder.mkdir()
    session = Slicer(modules, folder)
    yield session
    session.application.TerminateProcessingThread()
