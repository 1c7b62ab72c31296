import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.empirical import cho_rathje_2022, invert


@pytest.mark.parametrize(
    ("period", "depth_ratio", "pgv", "worked_cm", "figure_cm"),
    [(0.3, 0.7, 0.2, 5.734, 5.7), (0.3, 0.5, 0.2, 3.035, 3.1), (0.45, 0.5, 1.0, 52.89, 53)],
)
def test_the_median_matches_worked_values_and_readings_of_the_papers_figure(
    period, depth_ratio, pgv, worked_cm, figure_cm
):
    median = cho_rathje_2022(0.2, period, pgv, depth_ratio).median
    assert 100 * median == pytest.approx(worked_cm, rel=2e-4)
    assert 100 * median == pytest.approx(figure_cm, rel=0.025)
    inputs = {"slope_period": period, "pgv": pgv, "depth_ratio": depth_ratio}
    assert invert(cho_rathje_2022, median, **inputs) == pytest.approx(0.2)


def test_the_scatter_of_shallow_and_deep_slides():
    sigma = cho_rathje_2022([0.1, 0.1, 0.4], 1.0, 0.3, [0.6, 0.7, 0.7]).sigma_ln
    assert sigma == pytest.approx(np.hypot([0.26, 0.40, 0.5109], 0.139), abs=1e-4)


def test_a_period_that_reverses_the_effect_of_pgv_warns():
    with pytest.warns(nk.ValidityWarning, match="less slip as PGV rises"):
        cho_rathje_2022(0.2, 0.05, 0.3, 0.5)
