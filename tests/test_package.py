import inspect
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

from newmarkkit.bundled import DATA

PUBLIC = ["", ".slope", ".site", ".empirical", ".stress", ".widgets", ".plots", ".hazard"]


def python(code, folder=DATA.parent, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True)


def test_importing_loads_neither_bokeh_nor_numba():
    loaded = python("import sys, newmarkkit; print(*sys.modules)").split()
    assert "newmarkkit" in loaded
    heavy = {"bokeh", "numba", "ipywidgets", "matplotlib", "skfem", "scipy.signal", "shapely"}
    assert not heavy & set(loaded)


def test_the_kernels_run_uncompiled():
    code = (
        "import newmarkkit as nk; pulse = nk.Record([0.3] * 6, 0.1);"
        "print(nk.rigid(pulse, 0.1).displacement, nk.run_suite(pulse, 0.1).displacement_m[0])"
    )
    slips = list(map(float, python(code, NUMBA_DISABLE_JIT="1").split()))
    assert slips == pytest.approx([0.2 * 0.3 * 9.80665 * 0.25 / 0.2] * 2)


@pytest.mark.parametrize("suffix", PUBLIC)
def test_every_public_name_is_documented(suffix):
    module = import_module(f"newmarkkit{suffix}")
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def public_callables(suffix):
    """Every exported function and class, and the public methods that this package gives them."""
    module = import_module(f"newmarkkit{suffix}")
    for name in module.__all__:
        value = getattr(module, name)
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
            yield name, value
        if inspect.isclass(value):
            for method_name, method in inspect.getmembers(value, inspect.isroutine):
                ours = str(getattr(method, "__module__", "")).startswith("newmarkkit")
                if ours and not method_name.startswith("_"):
                    yield f"{name}.{method_name}", method


@pytest.mark.parametrize("suffix", PUBLIC)
def test_signatures_show_no_module_path(suffix):
    path = re.compile(r"\b(newmarkkit|numpy|pandas|collections|typing|pathlib|concurrent)\.| at 0x")
    signatures = {name: str(inspect.signature(value)) for name, value in public_callables(suffix)}
    assert signatures
    assert [name for name, text in signatures.items() if path.search(text)] == []


@pytest.mark.parametrize("suffix", PUBLIC)
def test_every_plot_method_says_that_it_returns_a_chart(suffix):
    plots = {name: value for name, value in public_callables(suffix) if name.endswith(".plot")}
    returned = {name: inspect.signature(plot).return_annotation for name, plot in plots.items()}
    assert [name for name, kind in returned.items() if kind != "Chart"] == []


def test_the_kernels_run_where_no_cache_can_be_written(tmp_path):
    package = tmp_path / "newmarkkit"
    shutil.copytree(DATA.parent / "newmarkkit", package, ignore=shutil.ignore_patterns("__pyc*"))
    # Files stand where the cache's folders would go, since permissions do not stop root.
    for blocked in package / "sliding/__pycache__", tmp_path / "home":
        blocked.touch()
    home = str(tmp_path / "home")
    code = (
        "import newmarkkit as nk;"
        "print(nk.__file__, nk.rigid(nk.Record([0.3] * 6, 0.1), 0.1).displacement)"
    )
    printed = python(code, tmp_path, HOME=home, XDG_CACHE_HOME=home, NUMBA_CACHE_DIR=home)
    where, slip = printed.split()
    assert where.startswith(str(package))
    assert float(slip) == pytest.approx(0.2 * 0.3 * 9.80665 * 0.25 / 0.2)
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_numba_without_its_private_option_gives_the_same_slips(tmp_path):
    code = (
        "import numba; del numba.core.cpu.CPUTargetOptions;"
        "import newmarkkit as nk; from newmarkkit.sliding._rigid_kernel import FAST;"
        "print('_nrt' in FAST, nk.run_suite(nk.Record([0.3] * 6, 0.1), 0.1).displacement_m[0])"
    )
    used, slip = python(code, NUMBA_CACHE_DIR=str(tmp_path)).split()
    assert used == "False"
    assert float(slip) == pytest.approx(0.2 * 0.3 * 9.80665 * 0.25 / 0.2)


def test_the_picture_of_the_rooms_shows_every_folder():
    picture = (DATA.parent / "book/_static/rooms.svg").read_text(encoding="utf-8")
    package = DATA.parent / "newmarkkit"
    folders = [*package.glob("*/__init__.py"), *package.glob("*/*/__init__.py")]
    assert [str(path) for path in folders if f">{path.parent.name}/<" not in picture] == []
