"""Starts the `topoflow` program of an installed package. It lies outside the package, whose import would load NumPy."""

import os
import signal
import subprocess
import sys


def main() -> int:
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "topoflow", "bin")
    command = [os.path.join(folder, "topoflow"), *sys.argv[1:]]
    if sys.platform == "win32":
        return subprocess.call(command)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
    os.execve(command[0], command, {**os.environ, "LD_ORIGIN_PATH": folder})  # to find its libraries without /proc
