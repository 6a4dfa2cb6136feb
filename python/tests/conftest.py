from pathlib import Path

import pytest

import cacsim


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def trunks():
    """Ten circuits at 10 Erlang, for which Erlang's formula gives 0.2146."""
    return cacsim.Experiment(
        {
            "topology": {"links": [{"from": "A", "to": "B", "capacity": "10 circuits", "direction": "one-way"}]},
            "classes": {"voice": {"source": {"model": "cbr", "peak": "64 kb/s"}, "holding": "3 min", "worth": 2}},
            "loads": [10],
            "policies": [{"oracle": "peak"}],
            "run": {"calls": 20_000},
        }
    )


@pytest.fixture
def bursty(root):
    experiment = cacsim.Experiment.from_file(root / "benches/guarantees.yaml")
    return experiment.set("loads", [1200]).set("run", {"calls": 5000, "replications": 2, "warmup": 8000})
