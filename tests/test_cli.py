import io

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
        ("--ky 0.1", "RECORD is required"),
        ("KOBE/NIS090 --ky 0.1 --vs 200", "needs --height and --vs-base"),
        ("KOBE/NIS090 --ky 0.1 --hazard a.csv", "--return-period"),
        ("KOBE/NIS090 --ky 0.1 --pga 0.3 --target a.csv", "give one"),
        ("KOBE/NIS090 --ky 0.1 --count 3", "go with --target"),
        ("KOBE/NIS090 --section pulse.txt", "pulse.txt"),
        ("--ky 0.1 --target a.csv --export a.csv", "would overwrite the input"),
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


def exported(command):
    assert main(["report", *command.split(), "--export", "all.xlsx"]) == 0
    return pd.read_excel("all.xlsx", sheet_name=None)


def test_a_folder_s_verticals_are_left_out_unless_one_is_named(folder, capsys):
    (records := folder / "records").mkdir()
    kobe = nk.load_record("KOBE/NIS090")
    nk.write_record(nk.Record(kobe.acceleration, kobe.dt, "east"), records / "east.AT2")
    upward = nk.Record(kobe.acceleration, kobe.dt, "up", vertical=True)
    nk.write_record(upward, records / "up.AT2")
    assert exported("records --ky 0.1")["Records used"].record.tolist() == ["east"]
    assert "Left out (vertical): up.AT2" in capsys.readouterr().err
    assert "Left out (vertical): up.AT2" in (folder / "report.html").read_text(encoding="utf-8")

    assert len(exported("records --ky 0.1 --channel up")["Records used"]) == 2
    assert "driven by horizontal motion" in capsys.readouterr().err


def test_a_saved_section_and_a_flexible_mass(folder):
    # The ky of a cohesionless slope is tan(φ − β).
    soil = nk.slope.Soil(20, 0, 35)
    sand = nk.slope.Section([(-20, 0), (0, 0), (20, 10), (40, 10)], [nk.slope.Layer(soil)], -5)
    sand.save("sand.json")
    sheets = exported("KOBE/NIS090 --section sand.json --height 20 --vs 250 --vs-base 900")
    slips = sheets["Slip on each record"]
    ky = slips.ky_g[0]
    assert ky == pytest.approx(np.tan(np.radians(35) - np.arctan(0.5)), rel=0.03)
    flexible = nk.coupled("KOBE/NIS090", ky, nk.SlidingMass(20, 250, 900))
    expected = [nk.rigid("KOBE/NIS090", ky).displacement, flexible.displacement]
    assert slips.displacement_cm[[0, 2]].tolist() == pytest.approx(100 * np.array(expected))
    assert len(sheets["Answer"]) == 2


@pytest.mark.parametrize(
    ("titles", "factor"),
    [("Period (s);Sa (g)", 1), ("period_s;sa_g", 1), ("T;Spectral acceleration (m/s²)", 9.80665)],
)
def test_records_are_scaled_to_a_target_spectrum(titles, factor, folder):
    periods = np.geomspace(0.05, 2, 60)
    target = 1.5 * factor * nk.load_record("KOBE/NIS090").spectrum(periods)
    rows = [f"{period:.5f};{sa:.5f}" for period, sa in zip(periods, target, strict=True)]
    (folder / "target.csv").write_text("\n".join([titles, *rows, ""]), encoding="utf-8")
    used = exported("KOBE/NIS090 --ky 0.1 --target target.csv")["Records used"]
    assert used.scale_factor.tolist() == pytest.approx([1.5], rel=0.01)


@pytest.mark.parametrize("titles", ["Sa (g),Sa (g)", "Period (s),Sa", "Time (s),Acc (g)", "1,1"])
def test_a_table_that_may_not_be_a_spectrum_is_refused(titles, folder, capsys):
    (folder / "target.csv").write_text(f"{titles}\n0.1,0.5\n1.0,0.3\n")
    with pytest.raises(SystemExit, match="2"):
        main(["report", "KOBE/NIS090", "--ky=0.1", "--target=target.csv"])
    assert "one column of periods" in capsys.readouterr().err


def test_a_hazard_file_scales_the_records_and_gives_the_slip_hazard(folder):
    # The PGA is 0.1 √(T / 100), and the pulse slides as its closed form says.
    (folder / "pga.csv").write_text("PGA (g),Annual rate\n0.01,1\n0.1,1e-2\n3,1.1111e-5\n")
    nk.write_record(nk.Record([0.3] * 51, 0.01, "pulse"), "pulse.AT2")
    sheets = exported("pulse.AT2 --ky 0.1 --hazard pga.csv --return-period 1600")
    assert sheets["Records used"].pga_g.tolist() == pytest.approx([0.4], rel=1e-4)
    # Only one of its two polarities slides, which halves the rate.
    pga = 0.1 * np.sqrt(2475 / 2 / 100)
    hazard = sheets["Slip hazard details"].set_index("return_period_years").displacement_m
    assert hazard[2475] == pytest.approx((pga - 0.1) * pga * 9.80665 * 0.25 / 0.2, rel=0.01)


def test_a_console_that_cannot_print_a_name_gets_its_escape(folder, monkeypatch):
    nk.write_record(nk.Record([0.3] * 51, 0.01, "神戸"), "神戸.csv")
    consoles = [io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True) for _ in range(2)]
    monkeypatch.setattr("sys.stdout", consoles[0])
    monkeypatch.setattr("sys.stderr", consoles[1])
    assert main(["report", "神戸.csv", "--ky=0.1", "-o", "神戸.html"]) == 0
    assert all(rb"\u795e\u6238" in console.buffer.getvalue() for console in consoles)
