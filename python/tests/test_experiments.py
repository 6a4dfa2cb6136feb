import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cacsim

COMMAND = Path(sys.executable).with_name("cacsim")


def blocking(results):
    return results.tables["blocking"].query("`class` == 'all'")["blocking"].iloc[0]


def test_a_dict_gives_erlangs_value_in_typed_columns(trunks):
    results = trunks.run()
    table = results.tables["blocking"]
    assert table.attrs["units"]["load"] == "Erlang" and "refused" in table.attrs["meanings"]["blocked"]
    assert blocking(results) == pytest.approx(0.2146, abs=0.006)
    assert (table["offered"].dtype, table["load"].dtype) == (np.int64, np.float64)
    assert pd.api.types.is_string_dtype(table["policy"])
    assert "21." in str(results)


def test_set_leaves_the_original_and_takes_numpy_values(trunks):
    changed = trunks.set("loads", np.linspace(5, 10, 3)).set("run.calls", np.int64(100))
    assert list(changed.run().tables["blocking"]["load"].unique()) == [5, 7.5, 10]
    assert trunks.to_dict()["loads"] == [10]


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [("run.cals", 5, "did you mean `calls`"), ("loads", [-1], "-1"), ("title", object(), "`title` cannot be")],
)
def test_bad_input_is_a_value_error_with_its_cause(trunks, key, value, said):
    with pytest.raises(cacsim.InputError, match=said) as caught:
        trunks.set(key, value).run()
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), ValueError)


@pytest.mark.parametrize("names", [[0, 1, 2], ["NO", "São Paulo", 'a,"b"'], [2, 0, 1]])
def test_a_graph_and_each_form_of_traffic_mean_the_same(trunks, names):
    graph = nx.path_graph(names)
    nx.set_edge_attributes(graph, "10 circuits", "capacity")
    matrix = np.array([[0, 0, 10], [0, 0, 0], [0, 0, 0]])
    rows = pd.DataFrame({"from": names[:1], "to": names[2:], "erlangs": [10.0]})
    nx.set_node_attributes(graph, "other", "label")
    sparse = pd.DataFrame(matrix, names, names).replace(0, np.nan).sort_index().sort_index(axis=1)
    for traffic in [
        matrix,
        matrix.tolist(),
        sparse,
        pd.DataFrame(matrix, names, names),
        rows,
        rows.set_index(["from", "to"]),
    ]:
        results = trunks.set("topology", graph).set("traffic", traffic).run()
        assert results.tables["demands"][["from", "to"]].values.tolist() == [[str(names[0]), str(names[2])]]
        assert blocking(results) == pytest.approx(0.2146, abs=0.006)


def test_a_bare_graph_takes_defaults_and_its_run_can_be_repeated(trunks, tmp_path):
    experiment = trunks.set("topology", nx.grid_2d_graph(2, 2)).set("topology.defaults.capacity", "2 circuits")
    results = experiment.run()
    results.write(tmp_path)
    assert cacsim.Experiment.from_file(tmp_path / "run.json").run().tables["links"].equals(results.tables["links"])


@pytest.mark.parametrize("traffic", [np.ones((3, 3)), np.ones((2, 3)), np.full((2, 2), np.inf)])
def test_an_array_that_does_not_fit_is_refused(trunks, traffic):
    with pytest.raises(cacsim.InputError, match="nodes|square"):
        trunks.set("traffic", traffic).run()


def test_file_names_stay_with_the_folder_in_which_they_were_given(trunks, root, tmp_path, monkeypatch):
    monkeypatch.chdir(root / "topologies")
    experiment = cacsim.Experiment(trunks.to_dict() | {"topology": "triangle.yaml"})
    monkeypatch.chdir(tmp_path)
    assert len(experiment.run().tables["links"]) == 6


def test_pickles_carry_their_files_and_can_still_be_written(root, tmp_path):
    for folder in ("experiments", "topologies"):
        shutil.copytree(root / folder, tmp_path / folder)
    experiment = cacsim.Experiment.from_file(tmp_path / "experiments/mesh-collapse.yaml").set("loads", 3000)
    experiment = experiment.set("run.calls", 1000)
    results, packed = experiment.run(), pickle.dumps(experiment)
    shutil.rmtree(tmp_path / "topologies")
    again = pickle.loads(pickle.dumps(pickle.loads(packed).run()))
    results.write(tmp_path / "first")
    again.write(tmp_path / "second")
    for name in ("blocking.csv", "report.html", "run.json", "map.png"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
    assert again.findings == results.findings and again.figures == results.figures


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_other_processes_run_them_after_this_one_has(bursty, method):
    here = bursty.run()
    with multiprocessing.get_context(method).Pool(1) as pool:
        there = pool.apply_async(cacsim.Experiment.run, [bursty]).get(120)
    assert there.tables["blocking"].equals(here.tables["blocking"])


def test_a_notebook_gets_findings_and_figures_with_names_as_text(trunks):
    results = trunks.set("policies.0.name", "<script>").run()
    page = results._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert page.count("<img") == len(results.figures) and results.figures["map"]._repr_svg_().startswith("<svg")


def test_progress_ends_at_one(trunks):
    shares = []
    trunks.run(progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1


def test_a_run_lets_other_threads_work_and_stops_on_ctrl_c(trunks):
    started = threading.Event()
    threading.Thread(target=lambda: started.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        trunks.set("run.calls", 10**10).run(progress=lambda _: started.set())


def test_the_command_is_installed_and_can_start_itself_again(tmp_path):
    def run(*arguments):
        return subprocess.run([COMMAND, *arguments], cwd=tmp_path, capture_output=True, text=True)

    assert run("init", ".").returncode == 0
    assert run("run", "nothing.yaml").returncode == 2
    assert "cacsim.__main__" in run("run", "experiments/mesh-collapse.yaml", "--slurm", "--dry-run").stdout
