"""The models run backwards: from a slip to ky."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, number, positive
from newmarkkit._display import slip_text
from newmarkkit.empirical.bray import Shaking, bray_travasarou_2007
from newmarkkit.empirical.prediction import Prediction, frozen, slips
from newmarkkit.errors import InputError, gathered, pass_on_said_once, warn

Model = Callable[..., Prediction]

LEAST_KY = 1e-4
GREATEST_KY = 100.0
MARCHING_STEPS = 140  # each about 10 % of ky
HALVINGS = 44  # which narrow such a step to rounding
JUMP = 1e-6
"""A slip that misses its target by more than this fraction has jumped past it."""


def check_arguments(model: Model, inputs: dict[str, Any]) -> None:
    """Raise `InputError` unless `model` can be called with ky and these inputs."""
    try:
        signature(model).bind(0.1, **inputs)
    except TypeError as error:
        raise InputError(
            f"What is given does not fit the model ({error}); "
            "give a function such as jibson_2007, and its arguments other than ky."
        ) from None


def check_all_taken(models: Iterable[Model], inputs: Iterable[str]) -> None:
    """Raise `InputError` for an input that none of the models takes."""
    taken = {name for model in models for name in signature(model).parameters}
    for name in inputs:
        if name not in taken:
            raise InputError(f"{name} is given, but none of the models takes it; leave it out.")


def invert(
    model: Model, displacement: ArrayLike, *, sigmas: float = 0.0, **inputs: Any
) -> float | Array:
    """Find the ky, in g, at which a model predicts a slip.

    It solves median(ky) × exp(sigmas × σ) = displacement, leaving aside the probability of no
    slip. Some fits turn over at very low ky; the root returned is the highest, so that every
    stronger slope slips less.

    Parameters
    ----------
    model
        Any of the empirical models, such as `jibson_2007`.
    displacement
        Slip in m: a number or an array.
    sigmas
        Standard deviations above the median. With 1, the slip is exceeded 16 times in 100.
    **inputs
        The model's arguments other than ky.

    Raises
    ------
    InputError
        If no ky gives so large a slip.

    Examples
    --------
    >>> from newmarkkit.empirical import rathje_saygili_2009
    >>> round(invert(rathje_saygili_2009, 0.253, pga=0.4, magnitude=7), 3)
    0.1
    """
    check_arguments(model, inputs)
    target = slips(displacement)
    sigmas = number("sigmas", sigmas)
    positive("displacement", target.min(), "give a slip above zero, as no slip only bounds ky")

    def slip(ky: ArrayLike) -> Array:
        prediction = model(ky, **inputs)
        if sigmas == 0:
            return prediction.median
        return prediction.median * np.exp(sigmas * prediction._scatter())

    with gathered():
        first = model(GREATEST_KY, **inputs)
        shape = np.broadcast(first._matched("displacement", target), first.median).shape
        # March down to a bracket, then halve it: a faster search would trip on the fits' jumps.
        low = np.zeros(shape)
        high = np.full(shape, GREATEST_KY)
        for ky in np.geomspace(GREATEST_KY, LEAST_KY, MARCHING_STEPS)[1:]:
            low = np.where((low == 0) & (slip(ky) >= target), ky, low)
            high = np.where(low == 0, ky, high)
            if low.all():
                break
        else:
            missed = np.broadcast_to(target, shape)[low == 0][0]
            raise InputError(
                f"displacement is {missed:g} m, and no ky gives so much slip in {first.model}; "
                "the limit is met by any ky in the model's range. Check that it is in m."
            )
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            slips_more = slip(middle) >= target
            low = np.where(slips_more, middle, low)
            high = np.where(slips_more, high, middle)
    with gathered() as texts:
        reached = np.asarray(slip(low))
    texts = pass_on_said_once(texts)
    jumps = reached > target * (1 + JUMP)
    if jumps.any():
        texts.append(
            f"{first.model} drops from {slip_text(reached[jumps][0])} straight to zero at "
            f"ky = {high[jumps][0]:.3g} g, so that ky is a bound and not a match."
        )
    if texts:
        warn(" ".join(texts))
    return frozen(high)


def seismic_coefficient(
    displacement: ArrayLike,
    period: ArrayLike,
    sa: Shaking,
    magnitude: ArrayLike,
    *,
    model: Model | None = None,
    sigmas: float = 0.0,
    **inputs: Any,
) -> float | Array:
    """The pseudostatic coefficient k, in g, that keeps slip within an allowed value.

    A slope passes if its factor of safety under k is at least 1. This is `invert` for Bray's
    models, in which ln k is the upper root of a quadratic.

    Parameters
    ----------
    displacement
        Allowed slip in m.
    period, sa, magnitude
        As for the model.
    model
        `bray_travasarou_2007` (the default), `bray_macedo_travasarou_2018` or `bray_macedo_2019`.
    sigmas
        0 to hold the median to the allowed slip, 1 to hold the 84th percentile.
    **inputs
        The model's other arguments, such as `motion` and `pgv`.

    References
    ----------
    Bray & Travasarou (2009).

    Examples
    --------
    >>> round(seismic_coefficient(0.15, period=0.33, sa=0.8, magnitude=7), 3)
    0.189
    """
    inputs |= {"period": period, "sa": sa, "magnitude": magnitude}
    return invert(model or bray_travasarou_2007, displacement, sigmas=sigmas, **inputs)
