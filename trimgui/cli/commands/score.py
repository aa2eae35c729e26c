"""`trim score`"""

import json
from argparse import Namespace

from trimgui.analysis.scores import Scores
from trimgui.cli.console import say_notes, showing_progress
from trimgui.cli.options import chosen_settings, read_options
from trimgui.data.progress import portion
from trimgui.data.settings import Settings
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.results import own_tracks
from trimgui.pipeline.scoring import score_against


def run(arguments: Namespace) -> None:
    settings, calibration = chosen_settings(arguments, Settings())
    choices = {name: getattr(arguments, name) for name in ("order", "cutoff", "gate", "partial", "shift")}
    with showing_progress() as progress:
        project = open_input(arguments.input, read_options(arguments), portion(progress, 0, 0.1))
        reference = open_input(arguments.reference, None, portion(progress, 0.1, 0.2))
        scores = score_against(
            project, reference, calibration, portion(progress, 0.2, 1), flat=settings.project_z, **choices
        )
    say_notes(project.notes, arguments.input.name)
    say_notes(reference.notes, arguments.reference.name)
    firsts = [int(own_tracks(one).frame.min(initial=2)) for one in (project, reference)]
    if sorted(firsts) == [0, 1] and not arguments.shift:
        advice = f"if that is the same frame, add --shift {firsts[0] - firsts[1]}"
        say_notes([f"The tracks start at frame {firsts[0]} and the reference at {firsts[1]}; {advice}."])
    if own_tracks(project).dimensions != own_tracks(reference).dimensions:
        say_notes(["Only one of the two has z, so x and y alone were compared."])
    if scores.partial:
        say_notes(["Only the organelles that the reference covers were scored; --no-partial scores all."])
    print(json.dumps(scores.as_dict(), indent=2) if arguments.json else worded(scores))


def worded(scores: Scores) -> str:
    unit = scores.unit.replace("um", "µm")
    lines = {
        f"OSPA (order {scores.ospa_order:g}, cutoff {scores.ospa_cutoff:g})": f"{scores.ospa:.3f} {unit}",
        "  position part": f"{scores.ospa_position:.3f} {unit}",
        "  count part": f"{scores.ospa_count:.3f} {unit}",
        "Link F1": f"{scores.link_f1:.3f}",
        "  precision": f"{scores.link_precision:.3f}",
        "  recall": f"{scores.link_recall:.3f}",
        "Identity F1": f"{scores.identity_f1:.3f}",
        f"ISBI 2012 (gate {scores.gate:.3g} {unit})": "",
        "  alpha": f"{scores.alpha:.3f}",
        "  beta": f"{scores.beta:.3f}",
        "  JSC of points": f"{scores.jsc:.3f}",
        "  JSC of tracks": f"{scores.jsc_tracks:.3f}",
        "  RMSE": "no points match" if scores.as_dict()["rmse"] is None else f"{scores.rmse:.3f} {unit}",
    }
    return "\n".join(f"{label:30} {value}".rstrip() for label, value in lines.items())
