"""Searches the bounds for the point that best meets the goals, with SciPy's optimisers."""

import contextlib
import math
from collections.abc import Sequence

import numpy as np

from arraysmith.model.constants import Reals
from arraysmith.model.errors import InputError
from arraysmith.model.studies import Goal, Optimisation
from arraysmith.model.verdicts import Limit, Span
from arraysmith.studies.bench import Bench, Point
from arraysmith.studies.plans import Plan
from arraysmith.studies.points import Outcome, unknown_figure
from arraysmith.studies.variables import rounded

_FIRST_STEP, _LAST_STEP = 0.2, 1e-4  # as shares of the bounds
_EVOLUTION_SHARE = 0.7
_MARGIN = 1e-4  # the search ends on a limit, so it aims just inside
_INFEASIBLE = 1e9


def worst_value(goal: Goal, span: Span) -> float:
    if goal.aim == "target":
        return max(span, key=lambda value: abs(value - goal.target))
    return span[goal.aim == "minimize"]


def score(goals: Sequence[Goal], outcome: Outcome) -> float:
    """The weighted sum to make small. It is infinite for a point that lacks one of the figures."""
    total = math.inf if outcome.problem else 0.0
    for goal in goals:
        if goal.figure not in outcome.figures:
            return math.inf
        value = worst_value(goal, outcome.figures[goal.figure])
        total += goal.weight * {"maximize": -value, "minimize": value, "target": abs(value - goal.target)}[goal.aim]
    return total


def margins(limits: Sequence[Limit], outcome: Outcome) -> Reals:
    """How far inside each bound the point is, relative to that bound. A missing figure is far outside."""
    found = []
    for limit in limits:
        span = outcome.figures.get(limit.figure)
        for side, bound in enumerate((limit.min, limit.max)):
            if bound is not None:
                found.append(-1e3 if span is None else (span[side] - bound) * (-1) ** side / max(abs(bound), 1))
    return np.array(found)


def rank(plan: Plan, outcome: Outcome) -> tuple[float, float]:
    """Lower is better: first by how far the limits are missed, and then by the score."""
    assert isinstance(plan.study, Optimisation)
    own = score(plan.study.goals, outcome)
    return -np.minimum(margins(plan.limits, outcome), 0).sum() if math.isfinite(own) else math.inf, own


def best_of(plan: Plan, points: Sequence[Point]) -> Point | None:
    usable = [point for point in points if math.isfinite(rank(plan, point.outcome)[1])]
    return min(usable, key=lambda point: rank(plan, point.outcome), default=None)


class _Spent(Exception):
    """The study has made all the solves that it may."""


class Search:
    """Works in the unit cube of the bounds. It is deterministic, so replaying the journal resumes it."""

    def __init__(self, plan: Plan, bench: Bench, key: str) -> None:
        """`key` is the study's, for errors."""
        self._key = key
        assert isinstance(plan.study, Optimisation)
        self._plan, self._study, self._bench = plan, plan.study, bench
        self._low, self._high = np.transpose(plan.ranges)
        self._seen: dict[tuple[float, ...], Outcome] = {}

    def run(self) -> bool:
        """Whether it converged before its solves were spent."""
        present = [v.number(v.present) if v.present else math.nan for v in self._plan.variables]
        start = np.clip(np.nan_to_num(self._to_cube(present), nan=0.5), 0, 1)
        try:
            self._check(self._outcomes([start])[0])
            if self._study.search == "global":
                self._evolve(start)
                best = best_of(self._plan, self._bench.points)
                start = self._to_cube(best.values) if best else start
            self._descend(start)
        except _Spent:
            return False
        return True

    def _check(self, first: Outcome) -> None:
        tables: dict[str, Sequence[Goal | Limit]] = {"goals": self._study.goals, "limits": self._plan.limits}
        for table, rows in tables.items():
            for number, row in enumerate(rows, start=1):
                if reason := unknown_figure(row.figure, [first]):
                    key = f"{table}.{number}.figure" if getattr(self._study, table) else table
                    raise InputError(
                        reason.replace("no point has the", "the starting point has no"), key=f"{self._key}.{key}"
                    )

    def _to_cube(self, values: Sequence[float]) -> Reals:
        return (np.array(values) - self._low) / (self._high - self._low)

    def _values(self, place: Reals) -> tuple[float, ...]:
        spans = self._high - self._low
        return tuple(
            round(value) if variable.whole else float(np.clip(rounded(value, span, 6), low, high))
            for variable, value, span, (low, high) in zip(
                self._plan.variables, self._low + np.clip(place, 0, 1) * spans, spans, self._plan.ranges, strict=True
            )
        )

    def _outcomes(self, places: Sequence[Reals] | Reals) -> list[Outcome]:
        wanted = [self._values(place) for place in places]
        fresh = [values for values in dict.fromkeys(wanted) if values not in self._seen]
        room = self._study.solves - len(self._seen)
        self._seen |= {point.values: point.outcome for point in self._bench.solve(fresh[:room])}
        if len(fresh) > room:
            raise _Spent
        return [self._seen[values] for values in wanted]

    def _evolve(self, start: Reals) -> None:
        from scipy.optimize import differential_evolution

        def costs(places: Reals) -> Reals:
            ranks = [rank(self._plan, outcome) for outcome in self._outcomes(places.T)]
            return np.array([_INFEASIBLE * (1 + min(missed, 1e6)) if missed else own for missed, own in ranks])

        solves = _EVOLUTION_SHARE * self._study.solves
        members = int(np.clip(math.sqrt(2 * solves) / len(start), 1, 15))  # for each field
        generations = max(int(solves / max(members * len(start), 5)) - 1, 1)
        differential_evolution(
            costs,
            [(0, 1)] * len(start),
            x0=start,
            popsize=members,
            maxiter=generations,
            tol=0,
            rng=self._study.seed,
            polish=False,
            vectorized=True,
            updating="deferred",
        )

    def _descend(self, start: Reals) -> None:
        from scipy.optimize import NonlinearConstraint, minimize

        # The square of a distance has the same minimum, and is smooth there.
        power = 2 if all(goal.aim == "target" for goal in self._study.goals) else 1

        def cost(place: Reals) -> float:
            own = score(self._study.goals, self._outcomes([place])[0]) ** power
            if math.isfinite(own):
                return own
            # A little worse than any solved point: an infinite cost would wreck the quadratic model.
            known = [score(self._study.goals, outcome) ** power for outcome in self._seen.values()]
            known = [each for each in known if math.isfinite(each)] or [0.0]
            return 2 * max(known) - min(known) + 1

        def inside(place: Reals) -> Reals:
            return margins(self._plan.limits, self._outcomes([place])[0])

        with contextlib.suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            minimize(
                cost,
                start,
                method="COBYQA",
                bounds=[(0, 1)] * len(start),
                constraints=[NonlinearConstraint(inside, _MARGIN, np.inf)] if self._plan.limits else (),
                options={
                    "initial_tr_radius": _FIRST_STEP,
                    "final_tr_radius": _LAST_STEP,
                    "maxfev": 20 * self._study.solves,
                },
            )
