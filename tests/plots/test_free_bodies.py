"""The arrows of the free-body diagrams, read back from the figures."""

import numpy as np
import pytest
from bokeh.models import Patch

import newmarkkit as nk


def arrows(figure):
    """Each arrow as a complex force: from the tail of its shaft to the tip of its head."""
    forces = []
    for shaft, head in zip(figure.renderers, figure.renderers[1:], strict=False):
        if getattr(shaft.glyph, "line_width", 0) == 2.5 and isinstance(head.glyph, Patch):
            tail, tip = (one.data_source.data for one in (shaft, head))
            forces.append(complex(tip["x"][0] - tail["x"][0], tip["y"][0] - tail["y"][0]))
    return forces


@pytest.mark.parametrize(("slope", "friction"), [(20, 35), (0, 30), (40, 42)])
def test_the_block_is_in_equilibrium_with_all_of_its_friction(slope, friction):
    plane = nk.slope.infinite_slope(max(slope, 1e-9), friction, depth=1, unit_weight=19)
    for figure in nk.plots.block_free_body(slope, friction).layout.children:
        weight, inertia, normal, shear = arrows(figure)
        assert weight + inertia + normal + shear == pytest.approx(0, abs=1e-9)
        assert abs(shear / normal) == pytest.approx(np.tan(np.radians(friction)))
        assert np.angle(normal, deg=True) == pytest.approx(90 - slope)
        assert abs(inertia / weight) == pytest.approx(plane.ky)


def test_a_block_that_cannot_stand_is_refused():
    with pytest.raises(nk.StaticallyUnstable, match="no earthquake"):
        nk.plots.block_free_body(30, 25)


def test_the_base_of_a_slice_resists_the_way_that_inertia_pushes():
    weight, inertia, normal, shear, *_ = arrows(nk.plots.slice_free_body().layout.children[1])
    assert np.angle(normal / shear, deg=True) == pytest.approx(90)
    assert inertia.real < 0 < shear.real
    assert weight.imag < 0 < normal.imag
