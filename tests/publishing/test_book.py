import pytest

import newmarkkit as nk
from newmarkkit.publishing import book

pytest.importorskip("jupyter_book")


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Publish pages given as text by name, in the place of Jupyter Book."""
    (tmp_path / "a.ipynb").write_text('{"cells":[],"metadata":{},"nbformat":4,"nbformat_minor":4}')

    def publish(**pages):
        def build(copy, folder):
            (copy / "_build/html").mkdir(parents=True)
            for name, text in pages.items():
                (copy / "_build/html" / name).write_text(text)

        monkeypatch.setattr(book, "_run_jupyter_book", build)
        book.build_book(tmp_path, tmp_path / "site", "Course")

    return publish


def texts(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


def test_a_new_build_replaces_the_last_and_keeps_what_the_user_added(publish, tmp_path):
    publish(index="first", dropped="old")
    (tmp_path / "site/CNAME").write_text("mine")
    publish(index="second")
    assert texts(tmp_path / "site") == {"index": "second", "CNAME": "mine"}


def test_a_page_that_the_user_changed_is_never_overwritten(publish, tmp_path):
    publish(index="first", other="first")
    (tmp_path / "site/other").write_text("edited")
    with pytest.raises(nk.InputError, match="would be overwritten"):
        publish(index="second", other="second")
    assert texts(tmp_path / "site") == {"index": "first", "other": "edited"}


def test_bad_folders_are_refused(tmp_path):
    with pytest.raises(nk.InputError, match="holds no notebooks"):
        book.build_book(tmp_path, tmp_path / "site", "Course")
    with pytest.raises(nk.InputError, match="cannot be written over"):
        book.build_book(tmp_path, tmp_path, "Course")
    (tmp_path / "a.ipynb").write_text("{")
    with pytest.raises(nk.InputError, match=r"a\.ipynb is not a readable notebook"):
        book.build_book(tmp_path, tmp_path / "site", "Course")
