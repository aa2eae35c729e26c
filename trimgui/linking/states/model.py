"""The model of runs and pauses: a hidden Markov chain that switches a Kalman filter. On each axis,

    measured = x + N(0, σ²)
    pause:  x' = x + u Δt + N(0, q Δt)                         with q = 2D of the organelle's class
    run:    x' = x + (u + v') Δt + N(0, q Δt),  v' = v + N(0, b |v|² Δt)  with v ~ N(0, s²) at its start and at a turn

A slow run shows once its steps add up to more than error and diffusion would, and a chance line of diffusing steps
does not pay for starting a run. A run goes on with the further chance E|v|² / (E|v|² + v₀²), or one at rest would fit
as well as a pause. Innovations have Student-t tails.
"""

from dataclasses import dataclass, replace

from trimgui.data.arrays import Floats
from trimgui.linking.scene.coordinates import Coordinates

TAIL = 6.0
"""The same for runs and pauses, or an uneven diffusion would pass for a run."""
_RESTING_SHARE = 0.1
"""Of the usual speed of runs."""


@dataclass(frozen=True, eq=False)
class StateModel:
    """In stored lengths and usual intervals.

    error           (d,) σ²
    drift           (d,) u, which all share; it is less than their jiggle, or it would be a flow
    diffusion       (d, classes) q; organelles differ widely, and a fast diffuser among slow ones is not running.
                    They ascend. The last is for the few restless or badly placed ones, a little wider than all others.
    class_share     (classes,)
    velocity        (d,) s²
    acceleration    (d,) b
    start, stop     the chance in one step that a pause turns into a run, and a run into a pause
    turn            the chance that a run goes on at a new velocity
    """

    error: Floats
    drift: Floats
    diffusion: Floats
    class_share: Floats
    velocity: Floats
    acceleration: Floats
    start: float
    stop: float
    turn: float

    @property
    def run_diffusion(self) -> Floats:
        """A run jiggles as the commonest class does. If it were free, a run at rest could fit a pause better."""
        return self.diffusion[:, int(self.class_share.argmax())]

    @property
    def resting_speed2(self) -> float:
        """v₀²: far below the usual speed of runs, and within the jiggle of one step."""
        return float(min(_RESTING_SHARE**2 * self.velocity.sum(), (self.error + self.run_diffusion).sum()))

    @property
    def run_share(self) -> float:
        return self.start / (self.start + self.stop)

    def in_scene(self, coordinates: Coordinates) -> "StateModel":
        square = coordinates.scale**2
        return replace(
            self,
            error=self.error / square,
            drift=coordinates.turn @ self.drift / coordinates.scale,
            diffusion=self.diffusion / square[:, None],
            velocity=self.velocity / square,
            acceleration=self.acceleration / square * self.velocity.sum() / (self.velocity / square).sum(),
        )
