"""The workload of circuits.yaml as a plain SimPy model. Prints its blocking and its calls a second."""

import random
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from math import acos, cos, radians, sin
from pathlib import Path

import simpy
import yaml
from simpy.events import ProcessGenerator

CIRCUITS = 100
ERLANGS = 1400
PATHS = 3
WARMUP = 20 * ERLANGS
CALLS = 1_000_000

Hop = tuple[str, str]
Lengths = dict[Hop, float]


def great_circle(a: dict[str, float], b: dict[str, float]) -> float:
    lat_a, lat_b, apart = radians(a["lat"]), radians(b["lat"]), radians(a["lon"] - b["lon"])
    return acos(sin(lat_a) * sin(lat_b) + cos(lat_a) * cos(lat_b) * cos(apart))


def read_lengths(file: Path) -> Lengths:
    topology = yaml.safe_load(file.read_text())
    nodes = {node["name"]: node for node in topology["nodes"]}
    ends = [(link["from"], link["to"]) for link in topology["links"]]
    return {hop: great_circle(nodes[a], nodes[b]) for a, b in ends for hop in [(a, b), (b, a)]}


def loopless_paths(lengths: Lengths, nodes: list[str], goal: str) -> Iterator[list[Hop]]:
    if nodes[-1] == goal:
        yield list(pairwise(nodes))
        return
    for start, end in lengths:
        if start == nodes[-1] and end not in nodes:
            yield from loopless_paths(lengths, [*nodes, end], goal)


def candidates(lengths: Lengths) -> list[list[list[Hop]]]:
    def rank(path: list[Hop]) -> tuple[int, float]:
        return len(path), sum(lengths[hop] for hop in path)

    pairs = permutations(sorted({start for start, _ in lengths}), 2)
    return [sorted(loopless_paths(lengths, [start], goal), key=rank)[:PATHS] for start, goal in pairs]


def simulate(routes: list[list[list[Hop]]]) -> float:
    env, rng = simpy.Environment(), random.Random(1)
    busy: dict[Hop, int] = defaultdict(int)
    blocked = 0

    def hold(path: list[Hop]) -> ProcessGenerator:
        for hop in path:
            busy[hop] += 1
        yield env.timeout(rng.expovariate(1))
        for hop in path:
            busy[hop] -= 1

    def arrivals() -> ProcessGenerator:
        nonlocal blocked
        for call in range(WARMUP + CALLS):
            yield env.timeout(rng.expovariate(ERLANGS))
            for path in rng.choice(routes):
                if all(busy[hop] < CIRCUITS for hop in path):
                    env.process(hold(path))
                    break
            else:
                blocked += call >= WARMUP

    env.run(env.process(arrivals()))
    return blocked / CALLS


def main() -> None:
    routes = candidates(read_lengths(Path(sys.argv[1])))
    start = time.perf_counter()
    blocking = simulate(routes)
    print(blocking, CALLS / (time.perf_counter() - start))


if __name__ == "__main__":
    main()
