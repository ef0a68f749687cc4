"""Validates the descriptions against CTK's ctkCmdLineModule.xsd, if TOPOFLOW_SLICER_SCHEMA names a copy."""

import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest


@pytest.mark.skipif("TOPOFLOW_SLICER_SCHEMA" not in os.environ, reason="TOPOFLOW_SLICER_SCHEMA is not set")
@pytest.mark.parametrize("name", ["BrainExtraction", "Grow", "ImageMatching", "Repair", "Segmentation"])
def test_a_description_follows_the_schema_where_slicer_does(modules, tmp_path, name):
    schema = tmp_path / "schema.xsd"
    schema.write_text(Path(os.environ["TOPOFLOW_SLICER_SCHEMA"]).read_text().replace("(?:", "("))  # Not in XSD 1.0.

    description = ElementTree.fromstring(subprocess.check_output([modules / f"TopoFlow{name}", "--xml"]))
    for parameter in description.findall("parameters/*[name]"):
        # The schema lacks Slicer's transforms, and marks a result with an index that Slicer would take for an input.
        if parameter.tag == "transform":
            parameter.tag, parameter.attrib = "file", {"fileExtensions": parameter.get("fileExtensions")}
        if parameter.find("index") is None and parameter.find("longflag") is None:
            assert parameter.findtext("channel") == "output"
            parameter.insert(1, ElementTree.fromstring("<index>1000</index>"))
    subprocess.run(["xmllint", "--noout", "--schema", schema, "-"], input=ElementTree.tostring(description), check=True)
