"""Builds `topoflow`, or `itk-topoflow` when ITKPythonPackage asks. Both run at the root, which can name only one."""

import os
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403  (the other hooks)

_ITK_SETTING = "cmake.define.WRAP_ITK_INSTALL_COMPONENT_IDENTIFIER"


def build_wheel(  # type: ignore[no-redef]
    wheel_directory: str,
    config_settings: dict[str, list[str] | str] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """For ITKPythonPackage, which alone gives that setting, follows the pyproject.toml beside this file."""
    wheel_directory = os.path.abspath(wheel_directory)
    if any(key.startswith(_ITK_SETTING) for key in config_settings or {}):
        os.chdir(Path(__file__).parent)  # Each hook runs in a process of its own.
        metadata_directory = None
    return build.build_wheel(wheel_directory, config_settings, metadata_directory)
