"""Prints the table for Python in docs/background/benchmarks.md. It needs Gymnasium, SimPy and PyYAML."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import gymnasium
import simpy_model

import cacsim

HERE = Path(__file__).parent
ROUNDS = 5


class FirstFeasible:
    def choose(self, request: cacsim.Request) -> int | None:
        for candidate in range(request.candidates):
            if request.is_feasible(candidate):
                return candidate
        return None


def one_environment() -> int:
    env = gymnasium.make("cacsim/Routing-v0", experiment=HERE / "guarantees.yaml")
    _, info = env.reset(seed=1)
    for _ in range(steps := 500_000):
        _, _, _, is_over, info = env.step(info["action_mask"].argmax())
        if is_over:
            _, info = env.reset()
    return steps


def many_environments() -> int:
    envs = gymnasium.make_vec("cacsim/Routing-v0", 64, experiment=HERE / "guarantees.yaml")
    _, info = envs.reset(seed=1)
    for _ in range(steps := 60_000):
        info = envs.step(info["action_mask"].argmax(1))[4]
    return 64 * steps


def policy(workload: str) -> int:
    experiment = cacsim.Experiment.from_file(HERE / f"{workload}.yaml").with_routing("first", FirstFeasible)
    experiment.set("policies.0.routing", "first").set("run", {"calls": 1_000_000, "replications": 2}).run(threads=1)
    return 2_000_000


def main() -> None:
    routes = simpy_model.candidates(simpy_model.read_lengths(HERE.parent / "topologies/nsfnet.yaml"))

    def in_simpy() -> int:
        simpy_model.simulate(routes)
        return simpy_model.CALLS

    rows: dict[str, Callable[[], int]] = {
        "Guarantees, one environment": one_environment,
        "Guarantees, 64 environments together": many_environments,
        "Guarantees, a policy in Python": lambda: policy("guarantees"),
        "Circuits, a policy in Python": lambda: policy("circuits"),
        "Circuits in SimPy": in_simpy,
    }
    speeds: dict[str, list[float]] = {name: [] for name in rows}
    # The rows take turns, since a shared machine's speed drifts.
    for _ in range(ROUNDS):
        for name, work in rows.items():
            start = time.perf_counter()
            speeds[name].append(work() / (time.perf_counter() - start))
    print("| Workload | Steps or calls a second |\n| --- | --- |")
    for name, found in speeds.items():
        print(f"| {name} | {round(statistics.median(found), -3):,.0f} |")


if __name__ == "__main__":
    main()
