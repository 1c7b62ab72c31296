import io
import pickle
import threading
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit import _parallel as running
from newmarkkit import errors
from newmarkkit.sliding import response
from newmarkkit.studies import suite
from newmarkkit.studies.analysed import analysed

KOBE = "KOBE/NIS090"
CURVE = nk.YieldCurve([0, 0.2], [0.05, 0.15])
MASS = nk.SlidingMass(height=30, vs=250, vs_base=1000)


@pytest.fixture(scope="module")
def records():
    return nk.select_records()[::17]


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(suite, "TASK_SAMPLES", dict.fromkeys(suite.TASK_SAMPLES, 20_000))


def one_by_one(analysis, records, curves):
    motions = [motion for record in records for motion in (record, record.inverted())]
    return [analysis(motion, ky).displacement for motion in motions for ky in curves]


def test_a_pulse_gives_the_closed_form_one_way_and_nothing_the_other():
    table = nk.run_suite(nk.Record([0.3, 0.3], 0.5), ky=[0.1, 0.2, 0.4])
    assert type(table) is pd.DataFrame
    assert list(table) == ["record", "polarity", "ky_g", "displacement_m"]
    assert table.polarity.tolist() == ["normal"] * 3 + ["inverse"] * 3
    exact = [0.5 * nk.units.g * 0.3 * 0.5**2 * (0.3 / ky - 1) for ky in (0.1, 0.2)]
    assert table.displacement_m.tolist() == approx([*exact, 0, 0, 0, 0])


@pytest.mark.parametrize("ky_upslope", [None, 0.25])
def test_rows_match_single_analyses_however_the_work_is_split(records, small_tasks, ky_upslope):
    curves = [0.02, CURVE, 0.1, 0.3, 0.05]
    table = nk.run_suite(iter(records), curves, ky_upslope=ky_upslope)
    expected = one_by_one(lambda r, ky: nk.rigid(r, ky, ky_upslope), records, curves)
    assert table.displacement_m.tolist() == approx(expected)
    assert table.record.tolist() == [record.name for record in records for _ in range(10)]
    assert table.ky_g.tolist()[:5] == [0.02, 0.05, 0.1, 0.3, 0.05]
    assert table.curve.nunique() == 5
    assert table.notna().all(axis=None)


@pytest.mark.parametrize("reference_strain", [None, 0.0005])
@pytest.mark.parametrize("method", ["decoupled", "coupled"])
def test_flexible_rows_match_single_analyses(records, small_tasks, method, reference_strain):
    mass, curves = replace(MASS, reference_strain=reference_strain), [0.05, CURVE, 0.1, 0.2]
    table = nk.run_suite(records[:2], curves, method=method, mass=mass, pga=0.5)
    motions = [r.scaled_to(pga=0.5).scaled(sign) for r in records[:2] for sign in (1, -1)]
    slides = [getattr(nk, method)(motion, ky, mass) for motion in motions for ky in curves]
    names = {"displacement_m": "displacement", "kmax_g": "kmax", "vs_mps": "vs"}
    for column, name in (names | {"damping": "damping"}).items():
        assert table[column].tolist() == approx([getattr(s, name) for s in slides], rel=1e-5)
    assert table.displacement_m.max() > 0.05
    assert table.converged.all() if reference_strain else "converged" not in table


def test_an_iteration_that_stops_short_is_marked(monkeypatch):
    monkeypatch.setattr(response, "MOST_PASSES", 1)
    with pytest.warns(nk.ValidityWarning, match="did not converge"):
        table = nk.run_suite(KOBE, 0.1, method="coupled", mass=replace(MASS, reference_strain=5e-4))
    assert not table.converged.any()


@pytest.mark.parametrize("ky", [0.1, np.array(0.1), np.array([0.1]), (0.1,), pd.Series([0.1])])
def test_one_name_and_one_ky_in_any_wrapping(ky):
    table = nk.run_suite(KOBE, ky, polarity="inverse")
    expected = nk.rigid(nk.load_record(KOBE).inverted(), 0.1).displacement
    assert table.to_numpy().tolist() == [[KOBE, "inverse", 0.1, approx(expected)]]


def test_labels_tell_every_record_and_curve_apart():
    blank = nk.Record([0, 0.3, 0], 0.1)
    table = nk.run_suite([blank, KOBE, KOBE, blank], {"bare": 0.05, "geogrid": CURVE})
    assert table.record.unique().tolist() == ["record 1", KOBE, f"{KOBE} (2)", "record 4"]
    assert nk.summarise_suite(table).index.tolist() == ["bare", "geogrid"]


@pytest.mark.parametrize("target", [{"pga": 0.45}, {"pgv": 0.5}, {"sa": 0.8, "period": 0.4}])
def test_scaling_to_a_target(records, target):
    table = nk.run_suite(records, 0.1, **target)
    scaled = [record.scaled_to(**target) for record in records]
    assert table.displacement_m.tolist() == approx(one_by_one(nk.rigid, scaled, [0.1]))
    assert table.scale_factor[0] == approx(scaled[0].pga / records[0].pga)


def test_records_that_need_too_large_a_factor_are_left_out_and_named():
    weak, strong = nk.Record([0, 0.1, 0], 1, "weak"), nk.Record([0, 0.2, 0], 1, "strong")
    table = nk.run_suite([weak, strong], 0.1, pga=0.45, max_scale=3)
    assert (set(table.record), table.attrs["left_out"]) == ({"strong"}, ["weak"])


def test_a_target_in_the_wrong_unit_warns_once(records):
    with pytest.warns(nk.ValidityWarning, match="units") as caught:
        nk.run_suite(records, 0.1, pga=4.4)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"records": []}, "records is empty"),
        ({"ky": []}, "ky is empty"),
        ({"ky": [0.1, 0]}, "statically unstable"),
        ({"ky": "0.1"}, "ky is '0.1'"),
        ({"ky_upslope": -0.2}, "ky_upslope is -0.2"),
        ({"polarity": "up"}, "polarity is 'up'"),
        ({"method": "coupled"}, "mass is not given"),
        ({"max_scale": 3}, "with no target"),
        ({"method": "coupled", "mass": 30}, "give a SlidingMass"),
        ({"method": "coupled", "mass": MASS, "ky_upslope": 0.3}, "downslope only"),
        ({"pga": 2, "max_scale": 2}, "every record needs 3.98"),
        ({"executor": 4}, "executor is a int"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.run_suite(**{"records": KOBE, "ky": 0.1} | change)


def test_a_local_dask_cluster_gives_the_same_table(records, small_tasks):
    distributed = pytest.importorskip("distributed")
    rigid = partial(nk.run_suite, records, [0.1, CURVE], progress=False)
    runs = [rigid, partial(rigid, method="coupled", mass=MASS)]
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        tables = [run(executor=client.get_executor()) for run in runs]
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        with pytest.warns(nk.ValidityWarning, match="from a worker"):
            running.run_tasks(errors.warn, ["from a worker"], client.get_executor(), False)
    assert sum(counts.values()) > 2
    for table, run in zip(tables, runs, strict=True):
        pd.testing.assert_frame_equal(table, run())


def test_an_interrupt_cancels_queued_work(records, small_tasks):
    class Stalled(Executor):
        def submit(self, function, task):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_exception(KeyboardInterrupt())
            return futures[-1]

    futures = []
    with pytest.raises(KeyboardInterrupt):
        nk.run_suite(records, [0.1, 0.2], executor=Stalled())
    assert len(futures) > 2
    assert all(future.cancelled() for future in futures[1:])


def test_an_interrupt_stops_the_default_threads():
    started, threads = [], threading.active_count()

    def task(number):
        started.append(number)
        if number == 5:
            raise KeyboardInterrupt
        threading.Event().wait(0.005)

    with pytest.raises(KeyboardInterrupt):
        running.run_tasks(task, range(2000), None, False)
    assert len(started) < 1000
    assert threading.active_count() <= threads


def test_the_queue_is_bounded_and_the_users_executor_stays_open(monkeypatch):
    monkeypatch.setattr(running, "QUEUED", 3)
    with ThreadPoolExecutor(2) as pool:
        assert running.run_tasks(abs, range(0, -10, -1), pool, False) == list(range(10))
        assert pool.submit(abs, -1).result() == 1


def test_progress_appears_when_asked_for_or_overdue(capsys, monkeypatch):
    nk.run_suite(KOBE, 0.1)
    assert not capsys.readouterr().err
    nk.run_suite(KOBE, 0.1, progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setattr(running, "PATIENCE", -1)
    nk.run_suite(KOBE, 0.1, progress=False)
    assert not capsys.readouterr().err
    nk.run_suite(KOBE, 0.1)
    assert "%" in capsys.readouterr().err


def test_memory_does_not_grow_with_the_histories():
    record = nk.harmonic_train(0.3, 1, 250, envelope="hann")
    nk.run_suite(record, 0.1)
    tracemalloc.start()
    table = nk.run_suite(record, np.linspace(0.25, 0.35, 100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(table) == 200
    assert peak < 10 * record.acceleration.nbytes


def table_of(slips):
    rows = [(f"r{i // 2}", 0.1, slip) for i, slip in enumerate(slips)]
    return pd.DataFrame(rows, columns=["record", "ky_g", "displacement_m"])


def test_summaries_count_zero_slip():
    table = table_of([0, 0, 0, 0.1, 0, 0.5])
    assert nk.summarise_suite(table, limit=0.1).loc[0.1].to_dict() == approx(
        {"count": 6, "p_zero": 4 / 6, "p16_m": 0, "median_m": 0, "p84_m": 0.18, "mean_m": 0.1}
        | {"p_exceed": 1 / 6}
    )
    larger = nk.summarise_suite(table, polarity="larger", limit=[0, 0.15]).loc[0.1]
    assert larger[["median_m", "p_exceed_0_m", "p_exceed_0.15_m"]].tolist() == [0.1, 2 / 3, 1 / 3]
    assert nk.summarise_suite(table, polarity="mean").median_m.item() == 0.05


@given(st.lists(st.just(0.0) | st.floats(0, 5), min_size=1))
def test_summaries_are_ranked_percentiles(slips):
    row = nk.summarise_suite(table_of(slips)).iloc[0]
    assert [row.p16_m, row.median_m, row.p84_m] == approx(np.percentile(slips, [16, 50, 84]))


def test_summaries_refuse_bad_input():
    with pytest.raises(nk.InputError, match="run_suite"):
        nk.summarise_suite([0.1])
    with pytest.raises(nk.InputError, match="limit is -1"):
        nk.summarise_suite(table_of([0.1]), limit=-1)


def test_a_joined_table_keeps_every_row_and_unlike_analyses_apart(records):
    softer = replace(MASS, vs=200)
    tables = [
        nk.run_suite(records, [0.1, 0.2]),
        nk.run_suite(records, [CURVE]),
        nk.run_suite(records, [nk.YieldCurve([0, 0.2], [0.05, 0.3])]),
        nk.run_suite(records, 0.1, ky_upslope=0.2),
        nk.run_suite(records, 0.1, pga=0.3),
        nk.run_suite(records, 0.1, pga=0.5),
        nk.run_suite(records, 0.1, method="coupled", mass=MASS),
        nk.run_suite(records, 0.1, method="coupled", mass=softer),
        nk.run_suite(records, 0.1, method="decoupled", mass=MASS),
    ]
    for polarity in "both", "larger", "mean":
        joined = nk.summarise_suite(pd.concat(tables), polarity=polarity, limit=0.1)
        apart = [nk.summarise_suite(table, polarity=polarity, limit=0.1) for table in tables]
        assert joined.to_numpy() == approx(np.vstack(apart))
    assert joined.loc["rigid"].index.tolist() == ["ky 0.1 g", "ky 0.2 g", "curve 1", "curve 1 (2)"]
    saved = pd.read_csv(io.StringIO(pd.concat([tables[0], *tables[3:]]).to_csv()))
    assert nk.summarise_suite(saved)["count"].tolist() == [2 * len(records)] * 8


def test_like_analyses_of_different_records_are_pooled(records):
    halves = [nk.run_suite(records[:3], 0.1), nk.run_suite(records[3:], 0.1)]
    whole = nk.summarise_suite(nk.run_suite(records, 0.1))
    pd.testing.assert_frame_equal(nk.summarise_suite(pd.concat(halves)), whole)
    twice = pd.concat([nk.run_suite(records[0].scaled(factor), 0.1) for factor in (1, 2)])
    assert nk.summarise_suite(twice, polarity="larger")["count"].item() == 2


def test_a_net_slip_upslope_exceeds_a_limit_too():
    table = table_of([-0.5, 0.01, 0.2, -0.05])
    assert nk.summarise_suite(table, limit=0.1).p_exceed.item() == 0.5
    larger = nk.summarise_suite(table, limit=0.1, polarity="larger").iloc[0]
    assert (larger.p_exceed, larger.mean_m) == approx((1, -0.15))


def test_rows_carry_what_was_analysed_through_joining_filtering_and_pickling():
    doubled = nk.load_record(KOBE).scaled(2)
    tables = [
        nk.run_suite(KOBE, 0.1, pga=0.3, ky_upslope=0.25),
        nk.run_suite(doubled, {"geogrid": CURVE}, method="coupled", mass=MASS),
    ]
    table = pd.concat(tables).query("polarity == 'inverse'").sort_values("ky_g", ascending=False)
    table = pickle.loads(pickle.dumps(table))
    first, second = analysed(table)
    assert (first.record.pga, first.analysis.ky_upslope) == (approx(0.3), 0.25)
    assert (second.record.pga, second.analysis.method) == (doubled.pga, "coupled")
    assert second.analysis.mass == MASS
    assert table.curve.iloc[1].ky.ky.tolist() == [0.05, 0.15]


def test_whatever_has_a_ky_is_accepted():
    soil = nk.slope.Soil(19, 10, 25)
    section = nk.slope.Section([(-20, 0), (0, 0), (20, 10), (45, 10)], [nk.slope.Layer(soil)], -5)
    circle = nk.slope.Circle(4, 22, 23)
    found = nk.slope.yield_coefficient(section, circle)
    target = nk.hazard.eurocode_8(0.3, "C")
    strongest = nk.load_record(KOBE).trimmed(6, 9)
    runs = [
        lambda ky: nk.rigid(KOBE, ky).displacement,
        lambda ky: nk.decoupled(KOBE, ky, MASS).displacement,
        lambda ky: nk.coupled(KOBE, ky, MASS).displacement,
        lambda ky: nk.run_suite(KOBE, ky).displacement_m[0],
        lambda ky: nk.run_suite(KOBE, {"a": ky}).displacement_m[0],
        lambda ky: nk.run_sequence([KOBE], ky).displacement,
        lambda ky: nk.compatible_ky(KOBE, ky).displacement,
        lambda ky: nk.matching_fraction(KOBE, ky) is None,
        lambda ky: nk.compare_restraint(KOBE, ky).full_curve_m[0],
        lambda ky: nk.widgets.suite_explorer(KOBE, ky).values["ky"],
        lambda ky: nk.widgets.flexible_explorer(strongest, ky).values["ky"],
        lambda ky: nk.widgets.selection_explorer(KOBE, target, ky).values["ky"],
    ]
    plane = nk.slope.frictional_block(25, 32)
    compatible = nk.compatible_ky(KOBE, CURVE)
    for run in runs:
        assert run(found) == run(found.value) > 0
        assert run(plane) == run(plane.ky)
        assert run(compatible) == run(compatible.ky)
        with pytest.raises(nk.InputError, match="factor_of_safety"):
            run(nk.slope.factor_of_safety(section, circle))


def with_offset():
    return nk.Record(nk.load_record(KOBE).acceleration + 0.02, 0.01, "tilted")


@pytest.mark.parametrize(
    "run",
    [
        nk.rigid,
        partial(nk.coupled, mass=MASS),
        partial(nk.decoupled, mass=MASS),
        lambda record, ky: nk.run_sequence([record, record], ky),
        nk.compatible_ky,
    ],
)
def test_a_doubtful_record_warns_once_and_the_result_keeps_the_doubt(run):
    record = with_offset()
    with pytest.warns(nk.ValidityWarning, match="tilted has an offset") as caught:
        result = run(record, 0.1)
        run(record, 0.2)
    assert len(caught) == 1
    assert result.doubts == record.doubts
    assert "offset" in repr(result)


@pytest.mark.parametrize(
    "run",
    [
        nk.rigid,
        partial(nk.coupled, mass=MASS),
        partial(nk.decoupled, mass=MASS),
        nk.run_suite,
        partial(nk.run_suite, method="coupled", mass=MASS, pga=0.3),
        nk.run_sequence,
        nk.compatible_ky,
        nk.matching_fraction,
        nk.compare_restraint,
    ],
)
def test_sliding_a_vertical_record_warns_once(run):
    record = nk.Record(nk.load_record(KOBE).acceleration, 0.01, "up", vertical=True)
    with pytest.warns(nk.ValidityWarning, match="vertical") as caught:
        run(record, 0.1)
    assert len(caught) == 1


def test_a_doubt_shows_in_a_comparison_and_in_the_explorers_whenever_it_was_first_given():
    record = with_offset()
    with pytest.warns(nk.ValidityWarning, match="offset"):
        nk.rigid(record, 0.1)
    assert nk.compare_restraint(record, CURVE).doubts.str.contains("offset").all()
    target = nk.hazard.eurocode_8(0.3, "C")
    for explorer in [
        nk.widgets.suite_explorer([KOBE, record]),
        nk.widgets.flexible_explorer(record),
        nk.widgets.selection_explorer([KOBE, record], target),
    ]:
        assert sum("tilted has an offset" in text for text in explorer.warnings) == 1


def test_a_library_goes_into_suites_and_explorers_with_its_own_magnitudes(tmp_path):
    records = [nk.load_record(name) for name in (KOBE, "NORTHR/RRS_032")]
    for name, record in zip("ab", records, strict=True):
        nk.write_record(record, tmp_path / f"{name}.AT2")
    (tmp_path / "records.csv").write_text("file,magnitude\na.AT2,6.2\nb.AT2,7.4\n")
    library = nk.open_library(tmp_path)
    slips = [nk.rigid(record, 0.1).displacement for record in records]
    assert nk.run_suite(library, 0.1, polarity="normal").displacement_m.tolist() == pytest.approx(
        slips
    )
    assert nk.run_sequence(library, 0.1).displacement == pytest.approx(sum(slips))
    assert nk.compare_restraint(library, 0.1).full_curve_m[::2].tolist() == pytest.approx(slips)
    assert (
        nk.widgets.flexible_explorer(library).readouts["Rigid slip"] == f"{100 * slips[0]:.2f} cm"
    )
    explorer = nk.widgets.suite_explorer(library)
    explorer.controls["model"].value = "Jibson 2007 (PGA, M)"
    pga = [record.pga for record in records]
    expected = nk.empirical.jibson_2007(0.1, pga=pga, magnitude=[6.2, 7.4]).median
    assert explorer.tables["slips"]["predicted"][::2] == pytest.approx(100 * expected)


def test_a_doubt_shows_in_a_suite_and_its_summary_whenever_it_was_first_given():
    record = with_offset()
    with pytest.warns(nk.ValidityWarning, match="tilted has an offset") as caught:
        nk.run_suite([KOBE, record], [0.1, 0.2], pga=0.4)
    assert len(caught) == 1
    table = nk.run_suite([KOBE, record], 0.1)
    assert table.doubts.str.contains("offset").tolist() == [False, False, True, True]
    assert nk.summarise_suite(table).doubtful.item() == 2


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_warnings_come_back_from_an_executor_once_each(pool):
    options = {"mp_context": get_context("spawn")} if pool is ProcessPoolExecutor else {}
    with pool(1, **options) as executor:
        with pytest.warns(nk.ValidityWarning) as caught:
            running.run_tasks(errors.warn, ["one", "two", "one"], executor, False)
        assert [str(warning.message) for warning in caught] == ["one", "two"]
        with errors.gathered() as held:
            running.run_tasks(errors.warn, ["three"], executor, False)
        assert held == ["three"]


def test_overlapping_back_analyses_on_two_threads_leave_warnings_on():
    inside = [threading.Event(), threading.Event()]
    first_done = threading.Event()

    def model(ky, turn):
        inside[turn].set()
        # The first to begin is the first to end, so the two do not nest.
        assert [inside[1], first_done][turn].wait(30)
        return nk.rigid(KOBE, ky)

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(nk.back_analyse, partial(model, turn=0), 0.1, (0.05, 0.3))
        assert inside[0].wait(30)
        second = pool.submit(nk.back_analyse, partial(model, turn=1), 0.1, (0.05, 0.3))
        first.result()
        with pytest.warns(nk.ValidityWarning, match="while"):
            errors.warn("while the second is running")
        first_done.set()
        second.result()
    with pytest.warns(nk.ValidityWarning, match="reference_strain"):
        replace(MASS, reference_strain=0.05)
