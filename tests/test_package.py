import os
import subprocess
import sys
from importlib import import_module

import pytest

from newmarkkit.bundled import DATA

PUBLIC = ["", ".slope", ".site", ".empirical", ".stress", ".widgets", ".plots"]


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=DATA.parent, env=os.environ | variables, text=True)


def test_importing_loads_neither_bokeh_nor_numba():
    loaded = python("import sys, newmarkkit; print(*sys.modules)").split()
    assert "newmarkkit" in loaded
    assert not {"bokeh", "numba", "ipywidgets", "skfem", "scipy.signal"} & set(loaded)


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
