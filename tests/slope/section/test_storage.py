"""A saved section restores everything, and files that were saved before still open."""

import io
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.slope import Layer, Pool, Reinforcement, Section, Soil, Surcharge, Zone
from newmarkkit.slope.section.storage import read_section, section_json

# These files are the format. Never write them again: add others when it grows.
SAVED = Path(__file__).parent / "saved"

LAYERED = Section(
    [(-30, 0), (0, 0), (20, 10), (50, 10)],
    [
        Layer(Soil(19, 5, 30, 0.1, name="Fill", saturated_unit_weight=21)),
        Layer(Soil.undrained(17, 45, gradient=1.5, datum=0, name="Argile molle é"), 0),
        Layer(Soil.undrained_ratio(17, 0.25, minimum=40), [(-30, -4), (50, -3)], piezometric=4),
    ],
    base=[(-30, -10), (50, -8)],
    water_table=[(0, 0), (50, 6)],
    tension_crack=nk.slope.TensionCrack(2, 0.5),
    surcharges=[Surcharge(22, 30, 10), Surcharge(35, 45, 0, 20)],
    reinforcement=[Reinforcement((10, 5), (30, 0), 80, bond_length=4, passive=True)],
    facing="left",
    water_unit_weight=10,
)
LENS = [(60, -6), (70, -6), (65, -3)]
ZONED = Section.from_zones(
    [
        Zone(Soil.power(21, 1.9, 0.85, cohesion=1, offset=2), [(0, 0), (40, 20), (40, 0)]),
        Zone(
            Soil.two_stage(19, 5, 28, 30, 17, interpolated=True, name="Core"),
            [(40, 0), (40, 20), (46, 20), (86, 0)],
            piezometric=[(40, 17), (86, 0)],
        ),
        Zone(Soil.impenetrable(), [(-20, 0), (100, 0), (100, -8), (-20, -8)], holes=[LENS]),
        Zone(Soil.no_strength(12), LENS),
    ],
    pools=[Pool(17, start=-20, end=40)],
)


def contents(value):
    """Every field of a section and its parts, in a form that can be compared."""
    if is_dataclass(value):
        return {field.name: contents(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple | np.ndarray):
        return [contents(item) for item in value]
    return value


@pytest.mark.parametrize(("name", "section"), [("layered", LAYERED), ("zoned", ZONED)])
def test_files_of_version_1_open_and_a_new_one_restores_everything(name, section, tmp_path):
    assert contents(read_section(SAVED / f"{name}-1.json")) == contents(section)
    path = section.save(tmp_path / "section.json")
    assert contents(read_section(path)) == contents(section)
    assert json.loads(path.read_bytes()) == json.loads((SAVED / f"{name}-1.json").read_bytes())


def parts(value):
    """A section and every dataclass inside it."""
    if is_dataclass(value):
        yield value
        for field in fields(value):
            yield from parts(getattr(value, field.name))
    elif isinstance(value, tuple):
        for item in value:
            yield from parts(item)


def test_the_saved_files_use_every_field():
    """A new field fails here until a saved file shows that it is restored."""
    every = set()
    used = set()
    for path in SAVED.glob("*.json"):
        for part in parts(read_section(path)):
            for field in fields(part):
                name = f"{type(part).__name__}.{field.name}"
                every.add(name)
                if contents(getattr(part, field.name)) != contents(field.default):
                    used.add(name)
    assert {"Section.zones", "Soil.ratio", "Pool.end", "TensionCrack.depth"} <= used
    assert every - used == set()


def test_a_key_that_is_left_out_keeps_the_meaning_that_it_had():
    section = read_section(SAVED / "zoned-1.json")
    assert (section.water_unit_weight, section.facing, section.water_table) == (9.81, None, None)
    core = section.zones[1].soil
    assert (core.ru, core.saturated_unit_weight, core.gradient) == (0, None, 0)


@given(st.text(st.characters(), max_size=20), st.floats(0.001, 1e4), st.floats(-1e6, 1e6))
def test_any_name_and_number_come_back_exactly(name, cohesion, shift):
    name = name.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    ground = np.array([(0, 0), (20, 10), (50, 10)]) + shift
    section = Section(ground, [Layer(Soil(19, cohesion, name=name))], shift - 1)
    assert contents(read_section(section_json(section).encode())) == contents(section)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_that_an_editor_saved_again_opens(encoding):
    text = section_json(LAYERED).replace("\n", "\r\n")
    assert contents(read_section(io.BytesIO(text.encode(encoding)))) == contents(LAYERED)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2 .* upgrade"),
        ('"version": 1,', "", '"version" is None'),
        ("newmarkkit section", "other", "not a saved section"),
        ("m, kN, kPa", "ft, lbf, psf", "is stored in"),
        ('"friction_angle"', '"friction"', r"layers\[0\].soil has the unknown key 'friction'"),
        ('"ru": 0.1', '"ru": 0.1, "ru": 0.3', "'ru' is given twice"),
        ('"ru": 0.1', '"ru": NaN', r"In layers\[0\].soil, ru is nan"),
        ('"unit_weight": 19.0,', "", "has no 'unit_weight'"),
        ('"ru": 0.1', '"ru": 0,1', r"damaged or cut short at line \d+"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(nk.InputError, match=message):
        read_section(section_json(LAYERED).replace(old, new).encode())


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = LAYERED.save(tmp_path / "section.json")

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", disk_full)
    with pytest.raises(nk.InputError, match="No space"):
        ZONED.save(path)
    assert list(tmp_path.iterdir()) == [path] and read_section(path).layers
