"""From a design's taper, steering, nulls and synthesis to the weight of each element. The window starts with the
names below, so none of them loads SciPy."""

from arraysmith.fields.beams.design import BEAM_PAGES, ArrayDesign, Steering
from arraysmith.fields.beams.tapers import Taper, Uniform

__all__ = ["BEAM_PAGES", "ArrayDesign", "Steering", "Taper", "Uniform"]
