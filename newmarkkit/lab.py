"""`newmarkkit lab`: the notebooks in a working folder, open in JupyterLab and ready to run."""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import newmarkkit as nk
from newmarkkit.bundled import NOTEBOOKS
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import write_atomically

FIRST_LESSON = "lesson-1-the-sliding-block.ipynb"
# A default only: a user who has asked for Jupyter's news still gets it.
NO_NEWS_PROMPT = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false"}}


def open_lab(folder: Path, jupyter_options: list[str]) -> None:
    """Copy the notebooks that `folder` lacks, and serve it until the user stops JupyterLab."""
    if importlib.util.find_spec("jupyterlab") is None:
        raise InputError("JupyterLab is not installed; run: pip install jupyterlab")
    copies = _copy_notebooks(folder)
    print(f"Copied {copies} notebooks to {folder}; any already there are unchanged.", flush=True)
    start = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}"]
    # In a container root is often the only user, and Jupyter would refuse to start.
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in jupyter_options:
        print("Running as root: notebooks will have full access to this system.", flush=True)
        start.append("--allow-root")
    with _warming_up(), _no_news_prompt():
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance([*start, *jupyter_options])


def _copy_notebooks(folder: Path) -> int:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make {folder}: {error.strerror}. Choose another --folder."
        ) from error
    missing = [
        path for path in NOTEBOOKS.glob("*.ipynb") if not os.path.lexists(folder / path.name)
    ]
    for path in missing:
        write_atomically(folder / path.name, path.read_bytes())
    return len(missing)


@contextmanager
def _no_news_prompt() -> Iterator[None]:
    """Set JupyterLab's default for this server alone, leaving the user's settings as they are."""
    earlier = os.environ.get("JUPYTER_CONFIG_PATH", "")
    with TemporaryDirectory() as folder:
        settings = Path(folder, "labconfig", "default_setting_overrides.json")
        settings.parent.mkdir()
        settings.write_text(json.dumps(NO_NEWS_PROMPT))
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, [earlier, folder]))
        try:
            yield
        finally:
            os.environ["JUPYTER_CONFIG_PATH"] = earlier


@contextmanager
def _warming_up() -> Iterator[None]:
    """Compile the solvers in another process, while the user reads the first lesson."""
    # Without -P a clone in the present folder would be compiled, and not what the kernels import.
    command = [sys.executable, "-P", "-m", "newmarkkit.lab"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            yield
        finally:
            process.terminate()


def warm_up() -> None:
    """Run each solver once, in the order of the lessons, so that its compiled code is cached."""
    record = nk.load_record("KOBE/NIS090")
    slide = nk.rigid(record, 0.1)
    nk.run_suite(record, [0.1, 0.2])
    nk.widgets.sliding_explorer(record)
    # Drawing a picture makes matplotlib list the system's fonts, which it also caches.
    slide.plot()._repr_mimebundle_()
    record.spectrum([0.5])

    soil = nk.slope.Soil(unit_weight=20, cohesion=10, friction_angle=30)
    section = nk.slope.Section([(-20, 0), (0, 0), (20, 10), (40, 10)], [nk.slope.Layer(soil)], -5)
    nk.slope.yield_coefficient(section)

    mass = nk.SlidingMass(height=20, vs=250, vs_base=1000, reference_strain=0.001)
    nk.decoupled(record, 0.1, mass)
    nk.coupled(record, 0.1, mass)
    nk.run_suite(record, 0.1, method="coupled", mass=mass)


if __name__ == "__main__":
    warm_up()
