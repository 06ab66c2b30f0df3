"""Element patterns given by a formula. Each is a real field amplitude that depends on the angle ψ off boresight."""

from typing import Literal

import numpy as np

from arraysmith.model.constants import Reals
from arraysmith.model.design import Model, Number, setting


class Isotropic(Model):
    type: Literal["isotropic"] = "isotropic"

    def amplitude(self, cosines: Reals) -> Reals:
        """The field at these values of cos ψ."""
        return np.ones_like(cosines)


class RaisedCosine(Model):
    """1 + cos ψ, the cardioid."""

    type: Literal["raised-cosine"] = "raised-cosine"

    def amplitude(self, cosines: Reals) -> Reals:
        return 1 + cosines


class CosinePower(Model):
    """A power of cos ψ in front, and nothing behind."""

    type: Literal["cosine-power"] = "cosine-power"
    exponent: Number = setting(
        "Exponent", "The power q of the field, cos^q ψ. The directivity is 4q + 2.", 1, ge=0.5, le=50
    )

    def amplitude(self, cosines: Reals) -> Reals:
        return np.maximum(cosines, 0) ** self.exponent


ElementPattern = Isotropic | RaisedCosine | CosinePower
