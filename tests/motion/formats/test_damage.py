"""Whatever is done to a file, the outcome is a record or an InputError."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from tests.motion.formats import samples
from tests.motion.formats.samples import AGENCY, EAST, TIME

pytestmark = pytest.mark.filterwarnings("ignore::newmarkkit.errors.ValidityWarning")
FILES = {name: content for name, (content, *_) in (AGENCY | samples.OTHERS).items()} | {
    "flac": samples.table("History 1 vs 2", "Dynamic time  X acceleration(  3,  1)", row="{t} {a}"),
    "smc pairs": samples.smc("1 UNCORRECTED ACCELEROGRAM", TIME**1.1),
    "csv": samples.table("# Record: a", "# dt = 0.02 s", "t (s),a (gal),b", row="{t:.2f},{a},{n}"),
    "short csv": b't;"a (g)"\n0;0,1\n0,01;-0,2\n0,02;0,05\n',
    "deepsoil": samples.table("123 0.02", row="{t:.2f} {a}"),
    "wrapped": samples.join(samples.wrap(EAST, 5, "12.4E")),
    "workbook": samples.workbook(A=zip(TIME[:9], EAST[:9], strict=True)),
    "zip": samples.zipped({"a.AT2": samples.at2(), "b.smc": samples.smc()}),
}
PIECES = [b"", b"\n", b" ", b",", b";", b"\t", b'"', b"-", b".", b"0", b"9" * 30, b"e308", b"e-320"]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 90), st.sampled_from(PIECES) | st.binary(max_size=4)
)


def outcome(content, **options):
    try:
        return nk.read_records(content, **options)
    except nk.InputError:
        return []


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=25)
@given(edits=st.lists(EDITS, min_size=1, max_size=4), keep=st.just(1) | st.floats(0, 1))
def test_mutated_copies(name, edits, keep):
    content = FILES[name]
    for place, length, new in edits:
        # Squaring favours the header, where most decisions are made.
        i = int(place**2 * len(content))
        content = content[:i] + new + content[i + length :]
    content = content[: int(keep * len(content))]
    for record in outcome(content) + outcome(content, dt=0.02, units="gal", resample=True):
        assert np.isfinite(record.arias_intensity)


@pytest.mark.parametrize("name", AGENCY)
@settings(max_examples=20)
@given(keep=st.floats(0, 1))
def test_a_truncated_agency_file_never_gives_a_wrong_record(name, keep):
    content = FILES[name]
    cut = outcome(content[: int(keep * len(content))])
    for record, whole in zip(cut, nk.read_records(content), strict=False):
        assert record.dt == whole.dt
        assert record.acceleration == pytest.approx(whole.acceleration, abs=1e-3)


@pytest.mark.parametrize("name", samples.OTHERS)
@settings(max_examples=20)
@given(keep=st.floats(0, 1))
@example(keep=0.09)
def test_a_truncated_file_with_no_count_gives_only_the_start_of_its_records(name, keep):
    content = FILES[name]
    answers = {"dt": samples.DT, "units": "g" if name == "shake" else "gal"}
    # Less than one line shows no format, and is only a row of numbers.
    cut = outcome(content[: max(content.index(b"\n"), int(keep * len(content)))], **answers)
    for record, whole in zip(cut, nk.read_records(content, **answers), strict=False):
        # With no count and no fixed width, nothing shows that the last number was cut.
        start = record.acceleration[:-1]
        assert start == pytest.approx(whole.acceleration[: start.size])


@pytest.mark.parametrize("filler", [b"1", b" ", b"(", b'"', b",", b"\r", b"a ", b"1.", b"-1 "])
@pytest.mark.parametrize("start", [b"", samples.at2()[:150]], ids=["table", "at2"])
def test_a_very_long_run_does_not_hang(start, filler):
    assert outcome(start + filler * 10_000 + b"x\n0,1\n1,x\n") == []
