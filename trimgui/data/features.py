"""What is known of an object beside its place, as named columns. NaN is unknown, and any other name is allowed.

intensity   the summed signal above the background, positive for dark objects too
radius      √2 times the standard deviation of a Gaussian profile
confidence  the probability, from the image alone, that it is an object
length      along the middle line
width       across the middle line
area        in x and y
angle       of the long axis, in degrees from +x towards +y, from 0 to 180
"""

from collections.abc import Mapping, Sequence

import numpy as np

from trimgui.data.arrays import Floats

Features = Mapping[str, Floats]

LENGTH_POWER = {"radius": 1, "length": 1, "width": 1, "area": 2}
SHAPE = ("length", "width", "area", "angle")


def column_name(name: str, length_unit: str) -> str:
    """With its unit, as files have it."""
    return name + (
        "_deg" if name == "angle" else ("", f"_{length_unit}", f"_{length_unit}2")[LENGTH_POWER.get(name, 0)]
    )


def scaled_features(features: Features, factor: float) -> dict[str, Floats]:
    """With every length multiplied by `factor`."""
    return {name: values * factor ** LENGTH_POWER.get(name, 0) for name, values in features.items()}


def joined_features(parts: Sequence[Features], counts: Sequence[int]) -> dict[str, Floats]:
    """The parts, which hold `counts` rows, end to end."""
    return {
        name: np.concatenate(
            [part[name] if name in part else np.full(count, np.nan) for part, count in zip(parts, counts, strict=True)]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }
