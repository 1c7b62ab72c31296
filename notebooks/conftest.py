"""nbval compares text only. Pictures and HTML are stored for readers, and repeat that text."""

import os
from pathlib import Path

# The kernels must test this checkout, not a copy that was installed earlier.
_paths = [str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH")]
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _paths))


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)
