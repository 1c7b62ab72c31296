from tests.sliding.slammer import agrees, compare


def test_rigid_rows_agree_with_slammer_at_its_converged_step():
    rows = compare(["rigid"])
    assert len(rows) == 240
    assert agrees(rows.newmarkkit_cm, rows.slammer_refined_cm).mean() >= 0.99
