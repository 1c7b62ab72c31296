"""Seeded random slopes with a weak seam, and the surfaces that run along it."""

from typing import NamedTuple

import numpy as np

from newmarkkit.slope import Layer, Section, Soil

SHAPES = ("wavy", "benched", "jagged", "hump", "surveyed", "interface")


class Seamed(NamedTuple):
    section: Section
    path: np.ndarray  # (x, y) points along the middle of the seam


def seamed(seed):
    """Return a slope whose seam has the shape SHAPES[seed % 6], facing either way."""
    uniform = np.random.default_rng(seed).uniform
    shape = SHAPES[seed % len(SHAPES)]
    height = uniform(10, 40)
    run = height * uniform(2, 3.2)
    left, right = -2 * height, run + 3.5 * height
    ground = np.array([(left, 0), (0, 0), (run, height), (right, height)])
    thickness = np.exp(uniform(np.log(0.03), np.log(0.8)))

    x = np.linspace(left, right, 400 if shape == "surveyed" else int(uniform(12, 40)))
    y = -height * uniform(0.03, 0.3) + uniform(-0.03, 0.13) * x
    if shape in ("wavy", "surveyed"):
        length = height * uniform(0.8, 3)
        y += length * uniform(0.01, 0.05) * np.sin(2 * np.pi * x / length + uniform(0, 6))
        y += thickness * uniform(-0.2, 0.2, x.size)
    elif shape == "hump":
        y += height * uniform(0.1, 0.3) * np.exp(-(((x - uniform(0, run)) / height * 2) ** 2))
    elif shape == "benched":
        rises = np.diff(x) * uniform(0.25, 0.5) * (x[:-1] > uniform(0.1, 0.5) * run)
        rises[::2] = 0
        y = np.r_[0, rises.cumsum()] - height * uniform(0.02, 0.1)
    else:
        y += np.r_[0, (np.diff(x) * uniform(-0.25, 0.25, x.size - 1)).cumsum()] / 2
    bottom = np.column_stack([x, y])

    above = Soil(uniform(13, 21), height * uniform(0.6, 1.5), uniform(30, 38))
    weak = Soil(19, uniform(0, 3), uniform(12, 20))
    if uniform() < 0.25:
        weak = Soil.undrained(19, height * uniform(2.5, 4))
    if shape == "interface":
        above = Soil(19, height * uniform(0.4, 0.8), uniform(20, 26))
        tops = [bottom]
        soils = [above, Soil(22, 200, 42)]
        path = bottom + np.array([0, 0.01])
    else:
        tops = [bottom + np.array([0, thickness]), bottom]
        soils = [above, weak, Soil(21, height * uniform(1, 4), 38)]
        path = bottom + np.array([0, thickness / 2])
    water = None
    if uniform() < 0.3:
        water = np.array([(left, -1), (0, -1), (right, height * uniform(0, 0.3))])

    mirror = [-1, 1] if uniform() < 0.5 else [1, 1]
    layers = [Layer(soils[0])]
    layers += [Layer(soil, top * mirror) for soil, top in zip(soils[1:], tops, strict=True)]
    if water is not None:
        water = water * mirror
    path = path * mirror
    section = Section(ground * mirror, layers, min(y.min(), 0) - 5, water)
    return Seamed(section, path[path[:, 0].argsort()])


def along(case, ends):
    """Return the points of a surface from the ground at the first of four x, to the seam at the
    second, along it to the third, and up to the ground at the fourth.
    """
    x = np.sort(ends)
    inner = case.path[:, 0]
    inner = np.r_[x[1], inner[(inner > x[1]) & (inner < x[2])], x[2]]
    outer = case.section.elevation(x[[0, 3]])
    y = np.r_[outer[0], np.interp(inner, *case.path.T), outer[1]]
    return np.column_stack([np.r_[x[0], inner, x[3]], y])
