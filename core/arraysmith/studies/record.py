"""A study's finished points, as its tables and plots read them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.model.constants import Flags, Reals
from arraysmith.model.studies import Optimisation, Study
from arraysmith.studies.bench import Point
from arraysmith.studies.optimising import best_of
from arraysmith.studies.plans import Plan
from arraysmith.studies.variables import Changes, changes_for


@dataclass(frozen=True, eq=False)
class Record:
    plan: Plan
    points: tuple[Point, ...]

    @property
    def study(self) -> Study:
        return self.plan.study

    @cached_property
    def best(self) -> Point | None:
        return best_of(self.plan, self.points) if isinstance(self.study, Optimisation) else None

    @cached_property
    def values(self) -> Reals:
        """(points, variables)"""
        return np.array([point.values for point in self.points], float).reshape(-1, len(self.plan.variables))

    @cached_property
    def passed(self) -> Flags:
        return np.array([point.outcome.meets(self.plan.limits) for point in self.points], bool)

    @cached_property
    def figures(self) -> list[str]:
        """All that any point has, with those that the study names first."""
        found = dict.fromkeys(name for point in self.points for name in point.outcome.figures)
        return list(dict.fromkeys([*(name for name in self.plan.figures if name in found), *found]))

    def changes(self, point: Point) -> Changes:
        return changes_for(self.plan.variables, point.values)

    def spans(self, figure: str) -> Reals:
        """The figure's lowest and highest value at each point: (2, points)."""
        spans = [point.outcome.figures.get(figure, (math.nan, math.nan)) for point in self.points]
        return np.array(spans, float).reshape(-1, 2).T
