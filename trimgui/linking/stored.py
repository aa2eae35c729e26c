"""What the linker has learned, as the plain numbers of `Result.model`, and back."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.linking.candidates.links import MODES
from trimgui.linking.gaps.hiding import GapModel
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import MARGIN_CLASSES
from trimgui.linking.scene.vectors import LATERAL
from trimgui.linking.states.model import StateModel
from trimgui.linking.tracks.variances import Variances

Plain = Mapping[str, list[float]]

_STATES = "state_"
_GAPS = "gap_"
_VARIANCES = "variance_"
_UNFIT = "What TRIM learned from this movie is damaged in the project; press Track to learn it again."


def as_plain(
    scale: Floats, links: LinkModel, variances: Variances, states: StateModel | None, gaps: GapModel | None
) -> Plain:
    plain = {"length": scale.tolist(), **_flat(links, ""), **_flat(variances, _VARIANCES)}
    return plain | (_flat(states, _STATES) if states else {}) | (_flat(gaps, _GAPS) if gaps else {})


class StoredModel:
    """Reads `Result.model`, and refuses a value that is missing or does not fit."""

    def __init__(self, plain: Plain, dimensions: int) -> None:
        self._plain = _from_format_1(plain) if "jitter" in plain else plain
        self._dimensions = dimensions
        self.scale = self._array("length", (-1,))
        if not LATERAL <= len(self.scale) <= dimensions or not (self.scale > 0).all():
            raise TrimError(_UNFIT)

    @property
    def feature_count(self) -> int:
        return math.isqrt(len(self._plain.get("covariance", ())))

    @property
    def most_come_back(self) -> bool:
        return _GAPS + "hide" in self._plain and bool(
            self._array(_GAPS + "hide", ()) > self._array(_GAPS + "death", ())
        )

    def links(self, like: LinkModel) -> LinkModel:
        return LinkModel(
            **{field.name: self._array(field.name, getattr(like, field.name).shape) for field in fields(like)}
        )

    def variances(self) -> Variances:
        return Variances(*(self._array(_VARIANCES + field.name, (self._dimensions,)) for field in fields(Variances)))

    def states(self) -> StateModel | None:
        """None in format 1, and where the tracks had no step."""
        if _STATES + "error" not in self._plain:
            return None
        error = self._array(_STATES + "error", (-1,))
        share = self._array(_STATES + "class_share", (-1,))
        if not LATERAL <= len(error) <= self._dimensions or len(share) < 2:
            raise TrimError(_UNFIT)
        return StateModel(
            error=error,
            drift=self._array(_STATES + "drift", error.shape),
            diffusion=self._array(_STATES + "diffusion", (len(error), len(share))),
            class_share=share,
            velocity=self._array(_STATES + "velocity", error.shape),
            acceleration=self._array(_STATES + "acceleration", error.shape),
            start=float(self._array(_STATES + "start", ())),
            stop=float(self._array(_STATES + "stop", ())),
            turn=float(self._array(_STATES + "turn", ())),
        )

    def gaps(self, like: GapModel) -> GapModel:
        """`like` itself in format 1, and where the tracks had no step."""
        if _GAPS + "hide" not in self._plain:
            return like
        values: dict[str, Any] = {
            field.name: self._array(_GAPS + field.name, np.shape(getattr(like, field.name)))[()]
            for field in fields(like)
        }
        return GapModel(**values)

    def _array(self, name: str, shape: tuple[int, ...]) -> Floats:
        try:
            values = np.array(self._plain[name], np.float64).reshape(shape)
        except (KeyError, ValueError):
            raise TrimError(_UNFIT) from None
        if not np.isfinite(values).all():
            raise TrimError(_UNFIT)
        return values


def _flat(model: Any, prefix: str) -> dict[str, list[float]]:
    return {prefix + field.name: np.ravel(getattr(model, field.name)).tolist() for field in fields(model)}


def _from_format_1(plain: Plain) -> Plain:
    """Format 1 knew two dimensions, and held one number for both."""
    variances = zip(fields(Variances), plain["jitter"], strict=False)
    return {
        **plain,
        **{_VARIANCES + field.name: [value] * LATERAL for field, value in variances},
        "length": list(plain.get("length", ())) * LATERAL,
        "born": plain.get("start", []),
        "staying": [1.0] * len(MODES),
        "margin_birth": [1.0] * MARGIN_CLASSES,
        "margin_death": [1.0] * MARGIN_CLASSES,
        "speed_scale": [1.0] * LATERAL,
        "run_scale": [1.0] * LATERAL,
    }
