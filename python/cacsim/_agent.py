"""An agent of the Gymnasium environment, as a routing policy."""

from collections.abc import Callable
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from ._native import Observer, Request

Observation = NDArray[np.float32]
Mask = NDArray[np.bool_]
Agent = Callable[[Observation, Mask], SupportsIndex]


class AgentPolicy:
    def __init__(self, agent: Agent, nodes: list[str], classes: int, candidates: int, channels: int) -> None:
        self._agent = agent
        self._observer = Observer(nodes, classes, candidates, channels)
        self._refusal = candidates

    def choose(self, request: Request) -> SupportsIndex | None:
        action = self._agent(*self._observer.observe(request))
        # As in the environment, a candidate that this call lacks is a refusal.
        return None if request.candidates <= action.__index__() <= self._refusal else action
