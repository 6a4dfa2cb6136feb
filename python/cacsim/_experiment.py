"""An experiment, and running it."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Protocol, SupportsIndex

from . import _native
from ._agent import Agent, AgentPolicy
from ._inputs import with_files
from ._native import Buffer, InputError, Mix, Request
from ._progress import Bar, is_watched
from ._results import Results

Oracle = Callable[[Buffer, Mix], float]


class RoutingPolicy(Protocol):
    """Chooses among a call's candidate paths. Each replication gets a policy of its own, so it may keep state."""

    def choose(self, request: Request, /) -> SupportsIndex | None:
        """The candidate to take, or None to refuse the call. A call sent down an infeasible path is refused."""


Maker = Callable[[], RoutingPolicy]


class Experiment:
    """A study, with the keys of an experiment's YAML file. They are checked when it is run.

    Wherever a file's name may stand, so may a NetworkX graph or a DataFrame, and for `traffic` a square array. An
    experiment never changes: each method gives a new one.
    """

    def __init__(self, keys: Mapping[str, Any]) -> None:
        if not isinstance(keys, Mapping):
            raise InputError("an experiment is a dict; for a file or for text, use Experiment.from_file or from_yaml")
        text, files = with_files(keys)
        self._native = _holding(_native.Experiment.from_yaml(text), files)
        self._oracles: dict[str, Oracle] = {}
        self._routings: dict[str, Maker] = {}

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Experiment:
        """Reads an experiment, or the `run.json` of an earlier run."""
        return _assemble(_native.Experiment.from_file(os.path.abspath(path)), {}, {})

    @classmethod
    def from_yaml(cls, text: str) -> Experiment:
        """Reads an experiment from text. File names in it are relative to the working directory."""
        return _assemble(_native.Experiment.from_yaml(text), {}, {})

    def set(self, key: str, value: Any) -> Experiment:
        """Changes one value, by a path like that of `--set`: `set("policies.p7.paths", "all")`."""
        text, files = with_files(value, key)
        return _assemble(_holding(self._native.set(f"{key}={text}"), files), self._oracles, self._routings)

    def to_dict(self) -> dict[str, Any]:
        """The keys as they were given and set. A graph or a table shows as the name of the file that holds it."""
        return dict(json.loads(self._native.to_json()))

    def with_oracle(self, name: str, oracle: Oracle) -> Experiment:
        """Lets a policy name an oracle of yours: a function that gives the loss ratio for a buffer and a mix.

        Values are cached, so the same buffer and mix must always give the same loss.
        """
        if not callable(oracle):
            raise TypeError(f"an oracle is a function of a buffer and a mix, and {oracle!r} is not")
        return _assemble(self._native, self._oracles | {name: oracle}, self._routings)

    def with_routing(self, name: str, policy: Maker) -> Experiment:
        """Lets a policy name a routing of yours. `policy()` makes a fresh one for each replication, as a class does."""
        if not callable(policy):
            raise TypeError(
                f"give the class of {policy!r}, or a function that makes one: each replication needs its own"
            )
        return _assemble(self._native, self._oracles, self._routings | {name: policy})

    def with_agent(self, name: str, agent: Agent, like: str | None = None) -> Experiment:
        """Adds a policy in which `agent(observation, mask)` routes, with the actions of the Gymnasium environment.

        Its oracle and its paths are those of the policy that it is `like`, by default the first.
        """
        arena = _native.Arena(self._extended(), like, None, 1)
        seen = arena.observer
        policies = next(value for key, value in self.to_dict().items() if key.lower() == "policies")
        kept = {key: value for key, value in policies[arena.policy_index].items() if key.lower() not in _RENAMED}
        # No built-in routing has such a name, so none is replaced.
        routing = f"agent {name}"
        maker = partial(AgentPolicy, agent, seen.nodes, seen.classes, seen.candidates, seen.channels)
        return self.with_routing(routing, maker).set("policies", [*policies, kept | {"name": name, "routing": routing}])

    def run(self, *, threads: int | None = None, progress: bool | Callable[[float], object] | None = None) -> Results:
        """Runs the study. Other Python threads go on meanwhile, and Ctrl-C stops it.

        `threads` has no effect on the results. By default it is the number of cores, or 1 if a routing policy is
        written in Python, since threads would only queue for the GIL. `progress` is a function of the share that is
        done, or whether to show a bar; by default, terminals and notebooks get one.
        """
        if threads is not None and threads < 1:
            raise InputError(f"a run needs at least one thread, and not {threads}")
        bar = Bar()
        if not callable(progress):
            progress = bar if progress or progress is None and is_watched() else lambda _share: None
        try:
            found = self._extended().run(threads or (1 if self._routings else 0), progress)
        finally:
            bar.clear()
        if progress is not bar:
            progress(1.0)
        return Results(found)

    def _extended(self) -> _native.Experiment:
        native = self._native
        for name, oracle in self._oracles.items():
            native = native.with_oracle(name, oracle)
        for name, policy in self._routings.items():
            native = native.with_routing(name, policy)
        return native

    def __reduce__(self) -> tuple[Any, ...]:
        """With the text of every file that it names, since another machine may lack them."""
        return _unpack, (self._extended().pack(), self._oracles, self._routings)

    def __deepcopy__(self, _memo: object) -> Experiment:
        return self

    def __repr__(self) -> str:
        return f"Experiment({self.to_dict()})"


_RENAMED = ("name", "routing")


def _holding(native: _native.Experiment, files: dict[str, str]) -> _native.Experiment:
    for name, text in files.items():
        native = native.with_file(name, text)
    return native


def _assemble(native: _native.Experiment, oracles: dict[str, Oracle], routings: dict[str, Maker]) -> Experiment:
    experiment = Experiment.__new__(Experiment)
    experiment._native, experiment._oracles, experiment._routings = native, oracles, routings
    return experiment


def _unpack(packed: str, oracles: dict[str, Oracle], routings: dict[str, Maker]) -> Experiment:
    return _assemble(_native.Experiment.unpack(packed), oracles, routings)
