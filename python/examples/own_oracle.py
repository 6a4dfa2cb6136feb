"""An oracle of your own, audited beside a built-in one."""

import math
from pathlib import Path

import cacsim

EXPERIMENTS = Path(__file__).parents[2] / "experiments"


def normal_tail(buffer: cacsim.Buffer, mix: cacsim.Mix) -> float:
    """The chance that the rate exceeds the capacity, if it were normal. It ignores the buffer."""
    if mix.peak <= buffer.capacity:
        return 0.0
    if mix.mean >= buffer.capacity:
        return 1.0
    return 0.5 * math.erfc((buffer.capacity - mix.mean) / math.sqrt(2 * mix.variance))


def main() -> None:
    experiment = (
        cacsim.Experiment.from_file(EXPERIMENTS / "compare-policies.yaml")
        .with_oracle("normal-tail", normal_tail)
        .set("policies", [{"oracle": "p7"}, {"oracle": "normal-tail"}])
        .set("loads", [900])
        .set("run.calls", 50_000)
    )
    print(experiment.run())


if __name__ == "__main__":
    main()
