"""A routing policy of your own, on the same calls as a built-in one."""

from pathlib import Path

import cacsim

EXPERIMENTS = Path(__file__).parents[2] / "experiments"


class Cautious:
    """Takes a shortest path if it can, and an alternate only if that has room for several calls."""

    def choose(self, request: cacsim.Request) -> int | None:
        for candidate in range(request.candidates):
            if request.is_feasible(candidate) and (not request.is_alternate(candidate) or request.room(candidate) > 5):
                return candidate
        return None


def main() -> None:
    experiment = (
        cacsim.Experiment.from_file(EXPERIMENTS / "mesh-collapse.yaml")
        .with_routing("cautious", Cautious)
        .set("policies", [{"name": name, "routing": name, "oracle": "peak"} for name in ("myopic", "cautious")])
        .set("loads", [3100])
        .set("run", {"calls": 50_000, "replications": 5})
    )
    print(experiment.run())


if __name__ == "__main__":
    main()
