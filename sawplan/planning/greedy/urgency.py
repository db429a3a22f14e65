"""The due-date weighting. docs/planning.md explains the formula."""

import numpy as np

from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.model.backlog import Backlog, Floats, Ints
from sawplan.planning.model.snapshot import Weighting


class Urgency:
    def __init__(self, backlog: Backlog, weighting: Weighting, params: GreedyParams) -> None:
        self._backlog, self._max_tightness = backlog, params.max_tightness
        self._urgency = weighting.urgency
        self._horizon = max(1.0, 3600 * weighting.slack_hours)
        self._dues, self._due_group = np.unique(backlog.due, return_inverse=True)
        slowness = backlog.part_seconds / backlog.area_cost
        for material in range(len(backlog.materials)):
            own = backlog.material == material
            slowness[own] /= np.median(slowness[own])
        self._importance = backlog.priority * slowness
        self._priority_term = (backlog.priority - 1) / params.priority_steps

    def slack(self, needed: Ints, clock: float) -> Floats:
        """Each line's time to spare, once everything that is due no later than it has been cut."""
        seconds = needed * self._backlog.part_seconds + (needed > 0) * self._backlog.saw.book_seconds
        slack: Floats = (self._dues - clock - np.bincount(self._due_group, seconds).cumsum())[self._due_group]
        return slack

    def weights(self, slack: Floats, clock: float) -> Floats:
        horizon = self._horizon
        tightness = horizon / np.maximum(slack, horizon / self._max_tightness)
        nearness = horizon / (horizon + np.maximum(0, self._backlog.due - clock))
        weights: Floats = 1 + self._urgency * (self._importance * tightness * nearness + self._priority_term)
        return weights
