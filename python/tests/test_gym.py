import pickle
from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import cacsim

ID = "cacsim/Routing-v0"


def episode(env, choose, **start):
    seen, info = env.reset(**start)
    steps, is_over = [], False
    while not is_over:
        assert seen in env.observation_space
        action = choose(info["action_mask"])
        following, reward, _, is_over, info = env.step(action)
        steps.append((seen, reward, info["admitted"]))
        seen = following
    return [np.array(column) for column in zip(*steps, strict=True)]


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasiums_checker(bursty):
    env = gymnasium.make(ID, experiment=bursty, policy="cdf2", load=1000, episode_calls=100)
    check_env(env.unwrapped, skip_render_check=True)
    assert env.action_space == gymnasium.spaces.Discrete(4)
    assert pickle.loads(pickle.dumps(env.unwrapped)).layout == env.unwrapped.layout


def test_the_first_feasible_path_gives_myopics_blocking(bursty):
    env = gymnasium.make(ID, experiment=bursty, episode_calls=5000)
    lost = sum((~episode(env, np.argmax, options={"replication": number})[2]).sum() for number in (0, 1))
    assert 0 < lost == bursty.run().tables["blocking"].query("`class` == 'all'")["blocked"].iloc[0]


def test_a_seed_repeats_an_episode_which_starts_warm(bursty):
    env = gymnasium.make(ID, experiment=bursty, episode_calls=50)
    first, again, other = (episode(env, np.argmax, seed=seed)[0] for seed in (1, 1, 2))
    assert len(first) == 50 and (first == again).all() and (first != other).any()
    assert first[0, env.unwrapped.layout["utilisation"]].mean() > 0.2


def test_an_infeasible_choice_is_a_refusal_and_the_parts_say_what_they_should(trunks):
    env = gymnasium.make(ID, experiment=trunks, episode_calls=100_000)
    seen, rewards, admitted = episode(env, lambda _: 0, seed=1)
    part = {name: seen[:, place].squeeze() for name, place in env.unwrapped.layout.items()}
    assert 1 - admitted.mean() == pytest.approx(0.2146, abs=0.01)
    assert (rewards == np.where(admitted, 2, -2)).all() and (part["feasible"] == admitted).all()
    assert (part["room"] == np.minimum(8, np.round(10 - 10 * part["utilisation"]))).all()
    assert (part["origin"] == [1, 0]).all() and (part["destination"] == [0, 1]).all() and (part["hops"] == 1).all()


def test_the_vector_environment_is_many_single_ones(bursty):
    options = dict(num_envs=3, experiment=bursty, episode_calls=20)
    together, apart = gymnasium.make_vec(ID, **options), gymnasium.make_vec(ID, vectorization_mode="sync", **options)
    assert isinstance(together, cacsim.gym.RoutingVectorEnv)
    assert (together.reset(seed=5)[0] == apart.reset(seed=5)[0]).all()
    together.action_space.seed(1)
    for _ in range(50):
        actions = together.action_space.sample()
        (*own, info), (*others, other_info) = together.step(actions), apart.step(actions)
        assert all((a == b).all() for a, b in zip(own, others, strict=True))
        assert (info["action_mask"] == other_info["action_mask"]).all()


def test_an_agent_becomes_a_policy_that_sees_what_it_saw_in_training(bursty):
    seen = []

    def agent(observation, mask):
        seen.append(observation)
        return mask.argmax()

    bursty = bursty.set("run.replications", 1)
    table = bursty.with_agent("agent", agent).run().tables["blocking"]
    assert list(table.query("policy == 'agent'")["blocked"]) == list(table.query("policy == 'cdf2'")["blocked"])
    env = gymnasium.make(ID, experiment=bursty, episode_calls=5000)
    assert (episode(env, np.argmax, options={"replication": 0})[0] == seen[-5000:]).all()


def test_an_episode_ends_with_the_listed_calls(root):
    env = gymnasium.make(ID, experiment=root / "experiments/tutorial/4-affected-calls.yaml")
    assert list(np.flatnonzero(~episode(env, np.argmax)[2]) + 1) == [4, 7]


def test_an_agent_replaces_no_built_in_routing(trunks):
    table = trunks.with_agent("myopic", lambda seen, mask: 1).run().tables["blocking"].query("`class` == 'all'")
    assert list(table["blocking"]) == [pytest.approx(0.2146, abs=0.01), 1]


def test_an_environment_outlives_an_oracles_exception(trunks):
    faults = []
    trunks = trunks.with_oracle("own", lambda buffer, mix: 1 / 0 if faults else float(mix.peak > buffer.capacity))
    env = gymnasium.make(ID, experiment=trunks.set("policies.0.oracle", "own").set("run.warmup", 0))
    env.reset(seed=1)
    faults.append(True)
    with pytest.raises(ZeroDivisionError):
        episode(env, np.argmax, seed=1)
    faults.clear()
    assert episode(env, np.argmax, seed=1)[2].mean() == pytest.approx(0.785, abs=0.03)


def test_misuse_raises(trunks):
    with pytest.raises(cacsim.InputError, match="unknown policy"):
        gymnasium.make(ID, experiment=trunks, policy="p7")
    env = gymnasium.make(ID, experiment=trunks)
    env.reset()
    with pytest.raises(ValueError, match="no action"):
        env.unwrapped.step(2)
    with pytest.raises(gymnasium.error.ResetNeeded), ThreadPoolExecutor() as pool:
        pool.submit(env.step, 0).result()


def last_step(env):
    info, is_over = env.reset(seed=1)[1], False
    while not is_over:
        seen, _, terminated, is_over, info = env.step(info["action_mask"].argmax())
    return seen, terminated


def test_a_truncated_episode_ends_on_a_real_call_and_only_the_last_listed_call_terminates(trunks, root):
    timed = trunks.set("run", {"duration": "1 h"})
    env = gymnasium.make(ID, experiment=timed)
    seen, terminated = last_step(env)
    assert seen[env.unwrapped.layout["class"]] == 1 and seen[env.unwrapped.layout["utilisation"]] > 0 and not terminated
    assert len(episode(env, np.argmax)[1]) == pytest.approx(200, abs=60)
    silent = timed.set("profile", [{"time": "10 min", "factor": 1}, {"time": "11 min", "factor": 0}])
    for experiment in [silent, root / "experiments/tutorial/4-affected-calls.yaml"]:
        assert last_step(gymnasium.make(ID, experiment=experiment))[1]


def test_no_agent_sees_the_actual_source(trunks):
    lying = trunks.set("classes.voice.actual", {"model": "cbr", "peak": "16 kb/s"})
    envs = [gymnasium.make(ID, experiment=experiment, episode_calls=200) for experiment in (trunks, lying)]
    assert np.array_equal(*(episode(env, np.argmax, seed=1)[0] for env in envs))


@pytest.mark.filterwarnings("error")
def test_each_new_thread_can_reset(trunks):
    env = gymnasium.make(ID, experiment=trunks, episode_calls=20)
    first = episode(env, np.argmax, seed=1)[0]
    for _ in range(5):
        with ThreadPoolExecutor() as pool:
            assert np.array_equal(pool.submit(episode, env, np.argmax, seed=1).result()[0], first)


def test_np_random_picks_the_calls(trunks):
    env = gymnasium.make(ID, experiment=trunks, episode_calls=50)
    episodes = []
    for seed in (5, 6, 5):
        env.unwrapped.np_random = np.random.default_rng(seed)
        episodes.append(episode(env, np.argmax)[0].tolist())
    assert episodes[0] == episodes[2] != episodes[1]


def test_the_vector_environment_takes_a_mask_and_a_limit_of_steps(trunks):
    envs = gymnasium.make_vec(ID, num_envs=2, experiment=trunks, max_episode_steps=30)
    first = envs.reset(seed=1)[0]
    for _ in range(10):
        seen = envs.step([1, 1])[0]
    again = envs.reset(seed=1, options={"reset_mask": np.array([True, False])})[0]
    assert np.array_equal(again, [first[0], seen[1]]) and not np.array_equal(first, seen)
    truncated = np.array([envs.step([0, 0])[3] for _ in range(30)])
    assert list(truncated.argmax(axis=0) + 1) == [30, 20]
