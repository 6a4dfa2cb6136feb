"""Learns to route on an overloaded mesh by the cross-entropy method, in NumPy alone, and then meets myopic routing.

The agent gives each feasible candidate a score, linear in what it sees of it. It takes the best one, unless that scores
below 0. Each of many environments tries other weights on the same calls, and the best weights breed the next round.
"""

from pathlib import Path
from typing import cast

import gymnasium
import numpy as np
from numpy.typing import NDArray

import cacsim
from cacsim.gym import RoutingVectorEnv

EXPERIMENTS = Path(__file__).parents[2] / "experiments"
FEATURES = {"feasible": 1, "hops": 1, "room": 8}
POPULATION, ELITE, ROUNDS, CALLS = 48, 8, 6, 20_000

Weights = NDArray[np.float64]


def act(
    weights: Weights, seen: NDArray[np.float32], mask: NDArray[np.bool_], layout: dict[str, slice]
) -> NDArray[np.intp]:
    """For one environment, or for a row of each argument to an environment."""
    scores = np.zeros(mask.shape)
    for index, (name, scale) in enumerate(FEATURES.items()):
        scores[..., :-1] += weights[..., index, None] * seen[..., layout[name]] / scale
    return np.asarray(np.where(mask, scores, -np.inf).argmax(-1))


def learn(envs: RoutingVectorEnv) -> Weights:
    rng = np.random.default_rng(1)
    mean, spread = np.zeros(len(FEATURES)), np.ones(len(FEATURES))
    for number in range(ROUNDS):
        weights = rng.normal(mean, spread, (POPULATION, len(FEATURES)))
        seen, info = envs.reset(seed=[number] * POPULATION)
        returns = np.zeros(POPULATION)
        for _ in range(CALLS):
            seen, rewards, _, _, info = envs.step(act(weights, seen, info["action_mask"], envs.layout))
            returns += rewards
        elite = np.argsort(returns)[-ELITE:]
        mean, spread = weights[elite].mean(0), weights[elite].std(0) + 0.1
        print(f"Round {number + 1}: the best {ELITE} lose {(1 - returns[elite].mean() / CALLS) / 2:.1%} of calls")
    return mean


def main() -> None:
    experiment = (
        cacsim.Experiment.from_file(EXPERIMENTS / "mesh-collapse.yaml")
        .set("policies", [{"name": "myopic", "oracle": "peak", "paths": "all", "max_hops": 2}])
        .set("loads", [3100])
        .set("run", {"calls": 30_000, "replications": 5, "warmup": 20_000})
    )
    made = gymnasium.make_vec("cacsim/Routing-v0", POPULATION, experiment=experiment, episode_calls=CALLS)
    envs = cast(RoutingVectorEnv, made)
    weights = learn(envs)
    print(experiment.with_agent("learned", lambda seen, mask: int(act(weights, seen, mask, envs.layout))).run())


if __name__ == "__main__":
    main()
