import pickle
import traceback

import pytest

import cacsim

VIDEO = {"model": "on-off", "peak": "10 Mb/s", "burst": "13 ms", "silence": "117 ms"}


class FirstFeasible:
    def choose(self, request):
        return next((path for path in range(request.candidates) if request.is_feasible(path)), None)


def choosing(choose):
    return lambda: type("Policy", (), {"choose": staticmethod(choose)})


def run_with(experiment, policy):
    return experiment.with_routing("own", policy).set("policies.0.routing", "own").run()


def test_one_call_gives_an_oracles_value():
    buffer, video = pickle.loads(pickle.dumps((cacsim.Buffer("150 Mb/s", "306 cells"), cacsim.Source(VIDEO))))
    assert [cacsim.loss("peak", buffer, {video: calls}) for calls in (15, 16)] == [0, 1]
    assert cacsim.loss({"name": "fluid"}, buffer, {video: 38}) < 1e-9 < cacsim.loss("fluid", buffer, {video: 39})
    assert cacsim.Mix({video: 10}).mean == pytest.approx(10e6 / 424)
    with pytest.raises(cacsim.InputError, match="did you mean"):
        cacsim.loss("fluids", buffer, {video: 1})
    with pytest.raises(cacsim.InputError, match="no number of calls"):
        cacsim.loss("fluid", buffer, {video: -1})


def test_an_own_oracle_is_checked_audited_and_cached_like_a_built_in_one(bursty):
    asked = []

    def copy(buffer, mix):
        asked.append(None)
        return cacsim.loss("cdf2", buffer, mix)

    bursty = bursty.set("audit", True).set("policies.0.name", "same").set("classes.data.share", 0)
    bursty = bursty.set("run.calls", 50_000)
    own, built_in = bursty.with_oracle("copy", copy).set("policies.0.oracle", "copy").run(), bursty.run()
    assert all(own.tables[name].equals(built_in.tables[name]) for name in ("blocking", "audit"))
    assert len(asked) < 20_000


def test_an_own_policy_meets_the_same_calls(bursty):
    assert run_with(bursty, FirstFeasible).tables["links"].equals(bursty.run().tables["links"])


def test_no_policy_passes_the_guarantee_check(bursty):
    reckless = run_with(bursty, choosing(lambda request: 0)).tables["blocking"]
    assert reckless["blocked"].equals(bursty.set("policies.0.paths", 1).run().tables["blocking"]["blocked"])


def test_a_request_tells_of_its_call_and_its_channels(bursty):
    def choose(request):
        hops = request.channels_on(0)
        assert (hops[0].ends[0], hops[-1].ends[1]) == request.ends and len(hops) == request.hops(0)
        assert request.channels[hops[0].index].calls == hops[0].calls
        if request.is_feasible(0):
            sums.append((request.loss(0), sum(hop.loss_with(request.class_index) for hop in hops)))
            assert request.room(0) >= 1 and request.loss(0) <= request.guarantee
        return 0

    sums = []
    run_with(bursty, choosing(choose))
    assert len(sums) > 1000 and all(own == pytest.approx(summed, rel=1e-9, abs=0) for own, summed in sums)


def faulty(*_):
    return 1 / 0


@pytest.mark.parametrize("place", ["oracle", "choose", "maker", "progress"])
def test_an_exception_stops_the_run_and_keeps_its_traceback(trunks, place):
    endless = trunks.set("run.calls", 10**10)
    with pytest.raises(ZeroDivisionError) as caught:
        if place == "oracle":
            endless.with_oracle("own", faulty).set("policies.0.oracle", "own").run()
        elif place == "progress":
            endless.run(progress=faulty)
        else:
            run_with(endless, choosing(faulty) if place == "choose" else faulty)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"


@pytest.mark.parametrize(("choice", "error"), [("0", TypeError), (True, TypeError), (-1, IndexError), (7, IndexError)])
def test_a_choice_that_is_no_candidate_raises(trunks, choice, error):
    with pytest.raises(error, match="candidate"):
        run_with(trunks, choosing(lambda request: choice))


@pytest.mark.parametrize("loss", [-9, float("nan"), None])
def test_a_loss_that_is_no_ratio_raises(trunks, loss):
    with pytest.raises(TypeError, match="not a loss ratio"):
        trunks.with_oracle("own", lambda buffer, mix: loss).set("policies.0.oracle", "own").run()


def test_a_kept_request_raises(trunks):
    kept = []
    run_with(trunks.set("run.calls", 10), choosing(lambda request: kept.append((request, request.channels[0]))))
    for ask in (lambda: kept[0][0].worth, lambda: kept[0][1].calls):
        with pytest.raises(RuntimeError, match="only within"):
            ask()
        with pytest.raises(RuntimeError, match="only within"):
            run_with(trunks, choosing(lambda _, ask=ask: ask()))


def test_a_policy_that_goes_by_the_calls_on_each_path_matches_a_class_limit(trunks):
    def choose(request):
        assert (request.priority, request.earlier_tries) == (0, 0)
        return 0 if request.calls_by_path.get((request.class_index, request.path(0)), 0) < 6 else None

    own, limited = run_with(trunks, choosing(choose)), trunks.set("policies.0.class_limit", {"voice": 6}).run()
    assert own.tables["blocking"]["blocked"].equals(limited.tables["blocking"]["blocked"])


def test_a_policy_reads_the_measured_rate(bursty):
    def choose(request):
        if request.candidates == 0:
            return None
        rates.append(request.channels_on(0)[0].measured_rate)
        return 0

    for oracle, is_measured in [("p7", False), ("measured-sum", True)]:
        rates = []
        run_with(bursty.set("policies.0.oracle", oracle).set("run", {"calls": 50, "replications": 1}), choosing(choose))
        assert max(rates) > 0 if is_measured else set(rates) == {None}
