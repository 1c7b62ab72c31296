import numpy as np
import pandas as pd
import pytest
from jupyterlab.labapp import LabApp

import newmarkkit as nk
from newmarkkit.bundled import NOTEBOOKS
from newmarkkit.cli import main
from newmarkkit.lab import FIRST_LESSON


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pulse.txt").write_text("0.3\n" * 51)
    return tmp_path


def test_lab_copies_the_notebooks_and_never_overwrites_an_edit(folder, monkeypatch):
    launches = []
    monkeypatch.setattr(LabApp, "launch_instance", launches.append)
    main(["lab", "--port", "8890"])
    copies = folder / "newmarkkit-notebooks"
    assert {path.name for path in copies.iterdir()} == {p.name for p in NOTEBOOKS.glob("*.ipynb")}
    assert (copies / FIRST_LESSON).read_bytes() == (NOTEBOOKS / FIRST_LESSON).read_bytes()
    assert launches[0][-2:] == ["--port", "8890"]

    (copies / FIRST_LESSON).write_text("my edits")
    (deleted := next(copies.glob("lesson-2*"))).unlink()
    main(["lab"])
    assert (copies / FIRST_LESSON).read_text() == "my edits"
    assert deleted.exists()


@pytest.mark.parametrize("user", [0, 1000])
def test_lab_starts_for_root_and_says_so(folder, monkeypatch, capsys, user):
    launches = []
    monkeypatch.setattr(LabApp, "launch_instance", launches.append)
    monkeypatch.setattr("os.geteuid", lambda: user, raising=False)
    main(["lab"])
    assert ("--allow-root" in launches[0]) == ("as root" in capsys.readouterr().out) == (user == 0)


def test_report_prints_the_slips_of_files_and_library_names(folder, capsys):
    command = "report pulse.txt KOBE/NIS090 --dt 0.01 --units g --ky 0.1 -o a.html --export a.csv"
    assert main(command.split()) == 0
    # The pulse's closed form, no slip when it is inverted, and SLAMMER's converged values.
    expected = [73.55, 0, 17.04, 18.42]
    printed = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert printed == pytest.approx(expected, abs=0.01)
    assert list(pd.read_csv("a.csv").displacement_cm) == pytest.approx(expected, abs=0.01)
    assert ">73.5<" in (folder / "a.html").read_text(encoding="utf-8")


def test_a_warning_reaches_the_terminal_and_the_report(folder, capsys):
    (folder / "pulse.txt").write_text("30\n" * 51)
    main(["report", "pulse.txt", "--dt=0.01", "--units=g", "--ky=0.1"])
    assert "Warning: The PGA" in capsys.readouterr().err
    assert "<li>The PGA" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("KOBE/NIS09 --ky 0.1", "neither a file nor a bundled record. Did you mean KOBE/NIS090"),
        ("KOBE/NIS090", "required: --ky or --section"),
        ("KOBE/NIS090 --ky 0,1", "invalid float"),
        ("KOBE/NIS090 --ky -0.1", "statically unstable"),
        ("KOBE/NIS090 --ky nan", "finite number"),
        ("KOBE/NIS090 --ky 0.1 --pga 0", "pga is 0"),
        ("KOBE/NIS090 --ky 0.1 --colour", "unrecognised"),
        ("pulse.txt --ky 0.1", "--dt and --units"),
        ("KOBE/NIS090 --ky 0.1 -o pulse.txt", "ends in .html"),
        ("KOBE/NIS090 --ky 0.1 -o missing/a.html", "Cannot write"),
        ("a.csv --ky 0.1 --export a.csv", "would overwrite the record"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(arguments, reason, folder, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["report", *arguments.split()])
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
    assert [path.name for path in folder.iterdir()] == ["pulse.txt"]
    assert (folder / "pulse.txt").read_text() == "0.3\n" * 51


def test_twenty_records_stay_under_5_mb_however_long(folder):
    longest = sorted(nk.select_records(), key=lambda record: record.acceleration.size)[-20:]
    main(["report", *(record.name for record in longest), "--ky", "0.1"])
    page = (folder / "report.html").read_bytes()
    assert len(page) < 5e6
    assert b"the explorer holds the first" not in page

    noise = np.random.default_rng(1).normal(0, 0.1, (20, 60_000))
    for number, samples in enumerate(noise):
        np.savetxt(f"{number}.txt", samples, "%.5f")
    main(["report", *(f"{n}.txt" for n in range(20)), "--ky=0.1", "--dt=0.005", "--units=g"])
    page = (folder / "report.html").read_bytes()
    assert len(page) < 5e6
    assert b"the explorer holds the first 9 records" in page
