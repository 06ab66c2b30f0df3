"""The cuts and the 3D shape of a result's pattern, as a user has chosen to see them."""

from dataclasses import dataclass

from arraysmith.model.pattern import DEFAULT_RANGE_DB, Pattern
from arraysmith.model.plots import LinePlot
from arraysmith.model.progress import Progress, silent
from arraysmith.model.result import Result
from arraysmith.present.shapes import Balloon, balloon

POLARISATIONS = {
    "Total": ("total",),
    "θ and φ": ("total", "theta", "phi"),
    "Circular": ("total", "rhcp", "lhcp"),
    "Ludwig-3": ("total", "ludwig3-x", "ludwig3-y"),
}
AXIAL_RATIO = "Axial ratio"


@dataclass(frozen=True)
class PatternChoices:
    port: int = 0
    """The port whose embedded pattern to show, or 0 for the pattern of all sources."""
    name: str = ""
    """One of the result's further patterns, to show in its place."""
    polarisation: str = "Total"
    polar: bool = True
    range_db: float = DEFAULT_RANGE_DB
    through: tuple[float, float] | None = None
    """θ and φ in degrees of the direction that the cuts pass through, when it is not the peak."""


@dataclass(frozen=True, eq=False)
class PatternViews:
    choices: PatternChoices
    pattern: Pattern
    peak: tuple[float, float, float]  # θ and φ in degrees, and dBi
    balloon: Balloon
    cuts: tuple[LinePlot, ...]


def has_pattern_views(result: Result) -> bool:
    return result.pattern is not None and not result.pattern.too_fine


def pattern_views(
    result: Result, choices: PatternChoices, earlier: PatternViews | None = None, progress: Progress = silent
) -> PatternViews:
    """`earlier` views of the same result lend what the new choices leave unchanged."""
    from arraysmith.fields import cuts, figures, lobes  # these load SciPy, which the window's start does not wait for

    if earlier is not None and (earlier.choices.port, earlier.choices.name) != (choices.port, choices.name):
        earlier = None
    if earlier is not None:
        pattern, peak = earlier.pattern, earlier.peak
    elif choices.port or choices.name:
        pattern = result.named_pattern(choices.name) if choices.name else result.embedded_pattern(choices.port)
        found = figures.peak_figures(lobes.survey(pattern, progress))
        peak = found["peak_theta_deg"], found["peak_phi_deg"], found["gain_dbi"]
    else:
        assert result.pattern is not None
        pattern, peak = (
            result.pattern,
            (result.metrics["peak_theta_deg"], result.metrics["peak_phi_deg"], result.peak_db),
        )
    progress("Drawing the pattern", 0.5)
    if earlier is not None and earlier.choices.range_db == choices.range_db:
        shape = earlier.balloon
    else:
        shape = balloon(pattern, peak[2], choices.range_db)
    planes = cuts.principal_planes(*(choices.through or peak[:2]))
    if choices.polarisation == AXIAL_RATIO:
        plots = [cuts.axial_ratio_plot(pattern, *plane) for plane in planes]
    else:
        axis = cuts.gain_axis(peak[2], choices.range_db, "Realised gain" if choices.port else "Gain")
        plots = [
            cuts.cut_plot(pattern, *plane, POLARISATIONS[choices.polarisation], axis, choices.polar) for plane in planes
        ]
    return PatternViews(choices, pattern, peak, shape, tuple(plots))
