"""The Gymnasium environments behind `cacsim/Routing-v0`: a step decides one call."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete
from gymnasium.utils import EzPickle, seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._agent import Mask, Observation
from ._experiment import Experiment

__all__ = ["RoutingEnv", "RoutingVectorEnv"]

Info = dict[str, Any]
Given = Experiment | Mapping[str, Any] | str | os.PathLike[str]


class _Actions(Discrete):
    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        """Also takes a mask of booleans."""
        return super().sample(None if mask is None else np.asarray(mask, np.int8), probability)


def _whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, int | float | np.integer) or not least <= value < 2**63 or value % 1:
        raise _native.InputError(f"`{name}` is a whole number from {least} up, and not {value!r}")
    return int(value)


def _replication(seed: int | None, generator: np.random.Generator) -> int:
    return int((generator if seed is None else seeding.np_random(seed)[0]).integers(2**62))


class _Stage:
    """What both environments have: the spaces, and the episodes under way."""

    def __init__(self, experiment: Given, policy: str | None, load: float | None, episode_calls: int) -> None:
        if not isinstance(experiment, Experiment):
            experiment = Experiment(experiment) if isinstance(experiment, Mapping) else Experiment.from_file(experiment)
        calls = _whole("episode_calls", episode_calls, 1)
        self._build = partial(_native.Arena, experiment._extended(), policy, load, calls)
        self._arena = self._build()
        names, sizes, lows, highs = zip(*self._arena.observer.parts(), strict=True)
        ends = np.cumsum(sizes).tolist()
        self.layout = {name: slice(end - size, end) for name, size, end in zip(names, sizes, ends, strict=True)}
        self.observations = Box(np.repeat(lows, sizes).astype(np.float32), np.repeat(highs, sizes).astype(np.float32))
        self.actions = _Actions(self._arena.observer.candidates + 1)
        self._episodes: _native.Episodes | None = None
        self._generator: np.random.Generator | None = None

    def start(
        self, seeds: Sequence[int | None], generator: np.random.Generator, options: Info | None, mask: Any = None
    ) -> tuple[Observation, Mask]:
        """A seed or a new generator picks a replication at random, far from those of any run. Else the calls go on."""
        options = dict(options or {})
        given = options.pop("replication", None)
        if options:
            raise _native.InputError(f"the only option is `replication`, and not {', '.join(options)}")
        if self._arena.is_spoilt:
            self._arena, self._episodes = self._build(), None
        chosen = np.ones(len(seeds), bool) if mask is None else np.asarray(mask)
        if chosen.shape != (len(seeds),) or chosen.dtype != bool:
            raise _native.InputError(f"`reset_mask` is an array of {len(seeds)} booleans, and not {mask!r}")
        is_fresh = chosen.all() and (self._episodes is None or not self._episodes.is_here)
        if given is None:
            draws = is_fresh or generator is not self._generator
            numbers = [_replication(seed, generator) if draws or seed is not None else None for seed in seeds]
        else:
            numbers = [_whole("replication", number, 0) for number in np.broadcast_to(given, len(seeds)).tolist()]
        episodes = _native.Episodes(self._arena) if is_fresh else self.episodes
        seen = episodes.reset(numbers, chosen.tolist())
        self._episodes, self._generator = episodes, generator
        return seen

    @property
    def episodes(self) -> _native.Episodes:
        if self._episodes is None or not self._episodes.is_here:
            raise gymnasium.error.ResetNeeded("call reset first, on the thread that will step")
        return self._episodes


class RoutingEnv(gymnasium.Env[Observation, Any], EzPickle):
    """Calls of one policy at one load, by default the first policy and the highest load.

    With k candidates, the actions 0 to k − 1 take one and k refuses. An infeasible choice is a refusal. The reward is
    the call's worth, negated if it is lost. `reset(options={"replication": n})` gives the calls of that replication of
    the experiment's own run.
    """

    layout: dict[str, slice]
    """Where each part of an observation lies."""

    def __init__(
        self,
        experiment: Given,
        policy: str | None = None,
        load: float | None = None,
        episode_calls: int = 10_000,
        render_mode: None = None,
    ) -> None:
        EzPickle.__init__(self, experiment, policy, load, episode_calls)
        self._stage = stage = _Stage(experiment, policy, load, episode_calls)
        self.observation_space, self.action_space, self.layout = stage.observations, stage.actions, stage.layout
        self._mask: Mask = np.ones(stage.actions.n, bool)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Observation, Info]:
        """With a seed, starts afresh after a warm-up under the policy's own routing. Without one, the calls go on."""
        super().reset(seed=seed)
        observation, self._mask = self._stage.start([seed], self.np_random, options)
        return observation, {"action_mask": self._mask}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, Info]:
        """Decides the waiting call, and runs to the next."""
        (observation, self._mask), reward, terminated, truncated = self._stage.episodes.step(action)
        return observation, reward, terminated, truncated, {"action_mask": self._mask, "admitted": reward > 0}

    def action_masks(self) -> Mask:
        """True for the feasible candidates, and for refusing."""
        return self._mask.copy()


class RoutingVectorEnv(VectorEnv[Observation, Any, Any], EzPickle):
    """Many of `RoutingEnv`, stepped together in Rust. One whose episode is over starts another at its next step."""

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
    layout: dict[str, slice]
    """Where each part lies in a row of the observations."""

    def __init__(
        self,
        experiment: Given,
        policy: str | None = None,
        load: float | None = None,
        episode_calls: int = 10_000,
        num_envs: int = 1,
        render_mode: None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        if max_episode_steps is not None:
            steps = _whole("max_episode_steps", max_episode_steps, 1)
            episode_calls = min(_whole("episode_calls", episode_calls, 1), steps)
        EzPickle.__init__(self, experiment, policy, load, episode_calls, num_envs)
        self._stage = stage = _Stage(experiment, policy, load, episode_calls)
        self.num_envs, self.layout = _whole("num_envs", num_envs, 1), stage.layout
        self.single_observation_space, self.single_action_space = stage.observations, stage.actions
        self.observation_space = batch_space(stage.observations, num_envs)
        self.action_space = batch_space(stage.actions, num_envs)
        self._masks: Mask = np.ones((num_envs, stage.actions.n), bool)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """One seed gives the environments that seed and those after it. The option `reset_mask` resets only some."""
        if seed is None or isinstance(seed, int | np.integer):
            super().reset(seed=None if seed is None else int(seed))
            seed = [None if seed is None else int(seed) + index for index in range(self.num_envs)]
        if len(seed) != self.num_envs:
            raise _native.InputError(f"{len(seed)} seeds for {self.num_envs} environments")
        options = dict(options or {})
        mask = options.pop("reset_mask", None)
        rows, masks = self._stage.start(seed, self.np_random, options, mask)
        self._masks = masks.reshape(self.num_envs, -1)
        info = {"action_mask": self._masks, "_action_mask": np.ones(self.num_envs, bool)}
        return rows.reshape(self.num_envs, -1), info

    def step(self, actions: ArrayLike) -> tuple[Observation, NDArray[np.float64], Mask, Mask, Info]:
        """Decides the waiting call of each environment."""
        whole = np.asarray(actions).astype(np.int64, casting="same_kind", copy=False).ravel()
        result = self._stage.episodes.step_all(whole)
        self._masks = result[4]["action_mask"]
        return result

    def action_masks(self) -> Mask:
        """A row for each environment: true for the feasible candidates, and for refusing."""
        return self._masks.copy()
