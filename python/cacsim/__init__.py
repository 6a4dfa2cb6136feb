"""Routing and admission control at the level of calls, with an audit of each policy's loss guarantees."""

from importlib.util import find_spec

from ._experiment import Experiment, RoutingPolicy
from ._native import Buffer, Channel, InputError, Mix, Request, Source, __version__, loss
from ._results import Figure, Results

__all__ = [
    "Buffer",
    "Channel",
    "Experiment",
    "Figure",
    "InputError",
    "Mix",
    "Request",
    "Results",
    "RoutingPolicy",
    "Source",
    "__version__",
    "loss",
]

if find_spec("gymnasium"):
    import gymnasium

    gymnasium.register("cacsim/Routing-v0", "cacsim.gym:RoutingEnv", vector_entry_point="cacsim.gym:RoutingVectorEnv")
