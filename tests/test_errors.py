import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import newmarkkit as nk
from newmarkkit.errors import gathered, warn


def test_overlapping_threads_keep_their_own_warnings_and_leave_them_on():
    first_in, second_in, first_out = Event(), Event(), Event()

    def first():
        with gathered() as held:
            first_in.set()
            assert second_in.wait(30)
            warn("first")
        first_out.set()
        return held

    def second():
        assert first_in.wait(30)
        with gathered() as held:
            second_in.set()
            assert first_out.wait(30)
            warn("second")
        return held

    with warnings.catch_warnings(record=True) as given, ThreadPoolExecutor(2) as pool:
        warnings.simplefilter("always")
        tasks = [pool.submit(first), pool.submit(second)]
        assert [task.result() for task in tasks] == [["first"], ["second"]]
        warn("afterwards")
    assert [str(warning.message) for warning in given] == ["afterwards"]


@pytest.mark.parametrize("ky", [0, -0.1])
def test_instability_is_an_input_error_of_its_own_class(ky):
    assert issubclass(nk.StaticallyUnstable, nk.InputError)
    with pytest.raises(nk.StaticallyUnstable):
        nk.rigid("KOBE/NIS090", ky)
