import numpy as np
import pandas as pd
import pytest

import cacsim

ROWS = pd.DataFrame({"from": ["A", "A", "B"], "to": ["B", "C", "C"], "erlangs": [1.0, 2.0, 3.0]})


def demands(experiment):
    table = experiment.set("loads", None).run().tables["demands"]
    erlangs = (table["load"] * table["offered"] / table["offered"].sum()).round()
    return sorted(zip(table["from"], table["to"], erlangs, strict=True))


@pytest.mark.parametrize(
    "traffic",
    [
        ROWS,
        ROWS.set_axis(["x", "y", "z"]),
        ROWS.set_index("to"),
        ROWS.set_index(["to", "from"]),
        ROWS.set_index(["from", "to"])["erlangs"],
        ROWS.pivot(index="from", columns="to", values="erlangs"),
        ROWS.pivot(index="to", columns="from", values="erlangs"),
        ROWS.pivot(index="to", columns="from"),
        ROWS.pivot_table(index="from", columns="to", values="erlangs", margins=True),
        pd.DataFrame([[0, 0, 0], [1, 0, 0], [2, 3, 0]], pd.Index(list("ABC"), name="destination"), list("ABC")),
    ],
)
def test_a_frame_is_read_by_the_names_of_its_axes(trunks, traffic):
    line = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "capacity (Mb/s)": [1, 1]})
    assert demands(trunks.set("topology", line).set("traffic", traffic)) == list(ROWS.itertuples(False, None))


def test_numbered_nodes_are_in_order_of_their_numbers(trunks):
    ring = pd.DataFrame({"source": [0, 1, 3], "target": [1, 3, 2], "capacity (Mb/s)": 1})
    traffic = np.zeros((4, 4))
    traffic[0, 2] = 5
    assert demands(trunks.set("topology", ring).set("traffic", traffic)) == [("0", "2", 5)]


def test_a_missing_capacity_is_no_zero(trunks):
    line = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "capacity (Mb/s)": [1, np.nan]}, ["west", "east"])
    with pytest.raises(cacsim.InputError, match="capacity"):
        trunks.set("topology", line).run()


def test_calls_may_have_pandas_times(trunks):
    starts = pd.Timestamp("2026-03-29 01:59:30", tz="Europe/Berlin") + pd.to_timedelta([0, 40, 60], unit="s")
    calls = pd.DataFrame({"from": "A", "to": "B", "duration": pd.Timedelta("1 min")}, starts.rename("start"))
    one = trunks.set("topology.links.0.capacity", "1 circuits").set("loads", None).set("run", None)
    row = one.set("calls", calls).run().tables["blocking"].iloc[-1]
    assert (row["offered"], row["blocked"]) == (3, 1)
    failure = {"link": "A-B", "at": starts[2], "lasts": pd.Timedelta("1 s")}
    assert one.set("calls", calls).set("failures", [failure]).run().tables["blocking"].iloc[-1]["blocked"] == 2
