"""What a search tells the user: why it found nothing, or why what it found may be wrong, and the one thing to try."""

from trimgui.data.settings import SpotSettings
from trimgui.detection.evidence.chance import BEYOND_NOISE
from trimgui.detection.evidence.persistence import SURE
from trimgui.detection.evidence.polarity import CLEAR_SKEW
from trimgui.detection.look import Look
from trimgui.detection.survey import Survey

BLANK = "No organelles were found, as the images are blank; check that this is the right file and channel."
ONLY_NOISE = (
    "No organelles were found, as nothing stands out from the noise and is still there a frame later; "
    "if you can see objects, click a few of them as examples."
)
NETWORK = (
    "Much of what is bright is connected, like a network or a filament, so the tracks follow only pieces of it; "
    "to choose the pieces, give masks from a segmentation program."
)
FLEETING = (
    "The objects are seldom found near the same place a frame later, so they may be noise or move too far to follow; "
    "record more frames a second."
)
FAINT = (
    "The objects are barely brighter than the noise, so some are missed and some tracks may be false; "
    "record with more light or a longer exposure."
)

_MUCH = 1 / 2
_FAINT_SHARE = 0.8


def repeat_notes(distinct: tuple[int, ...] | None, frame_count: int) -> tuple[str, ...]:
    if distinct is None:
        return ()
    return (
        f"{frame_count - len(distinct)} of the {frame_count} frames only repeat the one before, "
        f"so the {len(distinct)} distinct frames were tracked.",
    )


def survey_warnings(survey: Survey, look: Look, settings: SpotSettings, spot_count: int) -> tuple[str, ...]:
    chances = look.chances
    if not survey.sample.stack.any():
        return () if spot_count else (BLANK,)
    network = (NETWORK,) if look.unexplained > _MUCH else ()
    if not spot_count:
        return network or (() if chances.found_any else (ONLY_NOISE,))
    warnings = list(network)
    if settings.polarity is None and abs(survey.skew) < CLEAR_SKEW:
        other = "dark" if look.polarity == "bright" else "bright"
        warnings.append(
            f"This movie shows about as much {other} detail as {look.polarity}, and the {look.polarity} objects were "
            f"tracked; if you want the {other} ones, click a few of them as examples."
        )
    if chances.found_any and chances.clear < BEYOND_NOISE * _FAINT_SHARE:
        warnings.append(FAINT)
    elif chances.sureness < SURE and chances.asked > SURE**2 * 2:
        warnings.append(FLEETING)
    return tuple(warnings)
