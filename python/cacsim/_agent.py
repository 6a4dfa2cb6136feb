"""An agent of the Gymnasium environment, as a routing policy."""

from collections.abc import Callable
from operator import index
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
        if isinstance(action, bool) or not isinstance(action, SupportsIndex) or not 0 <= index(action) <= self._refusal:
            raise ValueError(f"the agent gave {action!r}, and not an action from 0 to {self._refusal}")
        # As in the environment, a candidate that this call lacks is a refusal.
        return action if index(action) < request.candidates else None
