"""The installed package, as a user calls it. FW_DECOMP is the path of the command."""

import copy
import json
import os
import pickle
import re
import signal
import subprocess
import threading
from fractions import Fraction
from pathlib import Path

import fw_decomp as fw
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx
import scipy.optimize
import scipy.sparse

ROOT = Path(__file__).parents[3]
PATH = np.array([[0, 0.5, 0, 0], [0.5, 0, 0.25, 0], [0, 0.25, 0, 0.5], [0, 0, 0.5, 0]])
EDGES = [("a", "b", 0.5), ("b", "c", 0.25), ("c", "d", 0.5)]
pytestmark = pytest.mark.filterwarnings("error::fw_decomp.ReadingWarning")


def command(*arguments):
    return subprocess.run(
        [os.environ["FW_DECOMP"], *map(str, arguments)], capture_output=True, check=True
    ).stdout


def dense(n, seed=0):
    return np.random.default_rng(seed).integers(1, 1000, (n, n))


def stochastic(n, terms):
    rng = np.random.default_rng(1)
    return sum(w * np.eye(n)[rng.permutation(n)] for w in rng.dirichlet(np.ones(terms)))


@pytest.mark.parametrize("page", ["docs/python.md", "README.md", "crates/python/README.md"])
def test_the_snippets_run(page):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert snippets
    exec("\n".join(snippets), {})


def content(source):
    """Without what the libraries cache when they are read."""
    if isinstance(source, nx.Graph):
        return nx.node_link_data(source)
    return pickle.dumps(
        source.toarray() if scipy.sparse.issparse(source) else copy.deepcopy(source)
    )


def rustworkx_path():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, 0.5), (1, 2, {"weight": 0.25}), (2, 3, 0.5)])
    return graph


@pytest.mark.parametrize(
    ("source", "labels"),
    [
        (PATH, range(4)),
        (np.asfortranarray(PATH.astype(">f4")), range(4)),
        (PATH.astype(np.float16)[::-1, ::-1], range(4)),
        (PATH.tolist(), range(4)),
        ([[Fraction(x) for x in row] for row in PATH], range(4)),
        (scipy.sparse.csr_array(PATH), range(4)),
        (
            nx.relabel_nodes(nx.from_numpy_array(PATH), {0: (0, 0), 1: 1, 2: "1"}),
            [(0, 0), 1, "1", 3],
        ),
        (rustworkx_path(), range(4)),
        (pd.DataFrame(PATH), range(4)),
        (pd.DataFrame(PATH, [7, 5, 9, 8], [7, 5, 9, 8]), [7, 5, 9, 8]),
        (pd.DataFrame(PATH, list("abcd"), list("abcd")), "abcd"),
        (pd.DataFrame(EDGES, columns=["src", "dst", "bytes"], index=[4, 9, 2]), "abcd"),
        (pd.DataFrame(EDGES).groupby([0, 1])[2].sum(), "abcd"),
        (pd.DataFrame(PATH, columns=list("abcd")), "abcd"),
        (pd.DataFrame(PATH, list("abcd"), list("abcd")).reset_index(), "abcd"),
        (EDGES, "abcd"),
        ([(0, 1, 0.5), (1, 2, 0.25), (2, 3, 0.5)], range(4)),
        ({(u, v): w for u, v, w in EDGES}, "abcd"),
    ],
)
def test_every_kind_of_input_keeps_its_labels_and_is_not_changed(source, labels):
    before = content(source)
    schedule = fw.decompose(source, exact=True)
    a, b, c, d = labels
    assert schedule.matchings == [[(a, b), (c, d)], [(b, c)]]
    assert schedule.weights.tolist() == [0.5, 0.25]
    assert content(source) == before


def test_rows_and_columns_keep_their_own_labels():
    flows = pd.DataFrame({"src": [1, 1, 2], "dst": [1, 2, 1], "bytes": [5, 3, 4]})
    pivot = flows.pivot(index="src", columns="dst", values="bytes")
    directed = nx.from_pandas_edgelist(flows, "src", "dst", "bytes", nx.DiGraph)
    for plan in [
        fw.cover(pivot, delay=1, bipartite=True),
        fw.cover(
            flows.set_axis([2, 1, 0], axis=1),
            delay=1,
            bipartite=True,
            weight=0,
            node_columns=(2, 1),
        ),
        fw.cover(flows.set_axis([5, 3, 8]), delay=1, bipartite=True),
        fw.cover(directed, delay=1, weight="bytes"),
    ]:
        assert (plan.makespan, plan.matchings) == (11, [[(1, 1)], [(1, 2), (2, 1)]])
    with pytest.warns(fw.ReadingWarning, match="loops were dropped"):
        assert fw.cover(flows, bipartite=True, drop_loops=True).makespan == 4


def test_the_command_agrees_and_reads_the_json(tmp_path):
    matrix, file, saved = dense(6), tmp_path / "m.npy", tmp_path / "s.json"
    np.save(file, matrix)
    flags = [file, "--bipartite", "--seed=3", "--effort=0.1", "--json"]
    same = {"bipartite": True, "seed": 3, "effort": 0.1}
    for source in (matrix, file):
        schedule = fw.decompose(source, horizon="auto", **same)
        plan = fw.cover(source, delay=20, switches=2, **same)
        assert schedule.to_json().encode() == command("solve", *flags, "--horizon=auto")
        assert plan.to_json().encode() == command("cover", *flags, "--delay=20", "--switches=2")
    for result in (schedule, plan):
        saved.write_text(result.to_json())
        assert json.loads(command("verify", file, saved, "--json"))["target_met"]
        again = pickle.loads(pickle.dumps(result))
        assert (again.matchings, str(again)) == (result.matchings, str(result))
        assert len(result.to_frame()) == sum(map(len, result.matchings))
    assert list(plan.durations) == sorted(plan.durations, reverse=True)


@pytest.mark.parametrize(
    ("noisy", "error"),
    [
        (lambda m: m.astype(np.float32), 1e-6),
        (lambda m: m.round(4), 1e-3),
        (lambda m: m - 1e-12, 1e-6),
    ],
)
def test_birkhoff_forgives_rounding(noisy, error):
    matrix = stochastic(12, 8)
    lottery = fw.birkhoff(noisy(matrix), effort=0.2)
    mixed = sum(
        w * np.eye(12)[p] for w, p in zip(lottery.weights, lottery.permutations, strict=True)
    )
    assert len(lottery) <= 8
    assert np.abs(mixed - matrix).max() < 1.1 * error
    assert lottery.weights.sum() == pytest.approx(1)


def test_draws_match_a_rectangular_matrix():
    chances = np.array([[0.5, 0.2], [0.5, 0], [0, 0.8]])
    lottery = fw.birkhoff(chances, exact=True)
    draws = np.array([lottery.sample(seed) for seed in range(5000)])
    seen = np.stack([(draws == column).mean(axis=0) for column in range(2)], axis=1)
    assert seen == pytest.approx(chances, abs=0.03)


def test_matching_agrees_with_networkx_and_scipy():
    matrix = dense(30)
    rows, columns = scipy.optimize.linear_sum_assignment(matrix, maximize=True)
    pairs = fw.max_weight_matching(matrix, bipartite=True)
    assert sum(matrix[pair] for pair in pairs) == matrix[rows, columns].sum()
    graph = nx.from_numpy_array(np.triu(matrix - 700, 1))
    ours, theirs = (
        sum(graph.edges[pair]["weight"] for pair in found)
        for found in (fw.max_weight_matching(graph), nx.max_weight_matching(graph))
    )
    assert ours == theirs


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: fw.decompose(dense(3)), ValueError, "not symmetric.*bipartite=True"),
        (lambda: fw.cover(-PATH, bipartite=True), ValueError, "row 1, column 2.*negative"),
        (lambda: fw.cover(PATH * np.nan, bipartite=True), ValueError, "NaN"),
        (lambda: fw.decompose(PATH * 1j), TypeError, "real numbers"),
        (lambda: fw.decompose(np.zeros(3)), ValueError, "two dimensions"),
        (lambda: fw.decompose(3), TypeError, "from int"),
        (lambda: fw.decompose([("a", "b", "c")]), TypeError, "not a real number"),
        (lambda: fw.decompose(PATH, method="best"), ValueError, "one of auto"),
        (lambda: fw.decompose(PATH, tolerence=1), TypeError, "tolerence"),
        (lambda: fw.decompose(PATH, seed=-1), ValueError, "seed"),
        (lambda: fw.cover(PATH, switches=-1), ValueError, "switches"),
        (lambda: fw.cover(PATH, delay=-1), ValueError, "delay"),
        (lambda: fw.birkhoff(PATH * 4), ValueError, "sums to 3.*balance=True"),
        (
            lambda: fw.decompose(PATH, method="efcfw", sampler=lambda *_: [[(0, 3)]]),
            ValueError,
            "no demand",
        ),
    ],
)
def test_bad_input_names_its_cause(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_an_exception_in_a_callback_comes_back_as_itself():
    fault, rounds = ZeroDivisionError("mine"), []

    def sampler(edges, count, seed):
        rounds.append(threading.current_thread())
        if len(rounds) == 3:
            raise fault
        return []

    with pytest.raises(ZeroDivisionError) as caught:
        fw.decompose(dense(5), bipartite=True, horizon="auto", method="efcfw", sampler=sampler)
    assert caught.value is fault
    assert len(fault.best) == 2
    assert set(rounds) == {threading.main_thread()}


@pytest.fixture
def ctrl_c_enabled():
    # A shell starts a background job with SIGINT ignored, and Python then leaves it so.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_enabled")
@pytest.mark.parametrize("search", [fw.cover, fw.decompose])
def test_ctrl_c_raises_with_the_best_result(search):
    # The timer is Python code on another thread, so it only fires if the GIL is free.
    timer = threading.Timer(1.5, signal.raise_signal, [signal.SIGINT])
    settings = {"delay": 30} if search is fw.cover else {"horizon": "auto"}
    seen = []
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        search(dense(30) ** 3, bipartite=True, time_limit=60, progress=seen.append, **settings)
    assert len(caught.value.best) >= 20
    assert seen[-1].length > 0


def test_a_qiskit_sampler_gets_the_circuit_and_its_bits_in_order():
    from qiskit.primitives import StatevectorSampler

    # These angles put the one heavy edge in every shot, and the light ones in half of them.
    graph = {(0, 1): 1e-6, (2, 3): 0.9, **{(i, i + 1): 1e-6 for i in range(4, 20, 2)}}
    asked = []

    class Recording(StatevectorSampler):
        def run(self, pubs, *, shots=None):
            asked.append(super().run(pubs, shots=shots))
            return asked[-1]

    settings = {"method": "efcfw", "angles": [(-np.pi / 4, np.pi / 4)], "shots": 50}
    assert fw.decompose(graph, backend=Recording(seed=1), **settings).status == "converged"
    assert {bits[-2] for bits in asked[0].result()[0].data.meas.get_counts()} == {"1"}

    sample = fw._callbacks.on_qiskit(StatevectorSampler(seed=1))
    assert sample([0, 1, *[0] * 8], [], settings["angles"], 50).all(axis=0).nonzero()[
        0
    ].tolist() == [1]


def test_labels_stay_text_in_a_notebook():
    shown = fw.decompose([("<script>", "b", 2), ("b", "c", 0.5)])._repr_html_()
    assert "<svg" in shown
    assert "does not fit" in shown
    assert "<script" not in shown


@pytest.mark.parametrize("name", ["FakeKingston", "FakeSherbrooke"])
def test_a_sampler_with_a_device_gets_a_shallow_circuit_on_live_couplers(name):
    from qiskit_ibm_runtime import fake_provider

    device, sent = getattr(fake_provider, name)(), []

    class Recording:
        backend = device

        def run(self, pubs, *, shots):
            sent.extend(pubs)
            raise InterruptedError

    ladder = {(i, i + step): 0.2 for i in range(40) for step in (1, 2) if step == 1 or i % 2}
    with pytest.raises(InterruptedError):
        fw.decompose(ladder, method="efcfw", backend=Recording())
    assert sent[0].depth(lambda gate: len(gate.qubits) == 2) < 60
    for gate in sent[0].data:
        qubits = tuple(sent[0].find_bit(qubit).index for qubit in gate.qubits)
        assert device.target[gate.name][qubits].error < 1


def test_aers_sampler_for_a_device_gives_the_bits_in_order():
    from qiskit_aer.primitives import SamplerV2
    from qiskit_ibm_runtime.fake_provider import FakeKingston

    sample = fw._callbacks.on_qiskit(SamplerV2.from_backend(FakeKingston(), seed=1))
    bits = sample([0, 1, 0, -1], [(0, 2, 1e-3)], [(-np.pi / 4, np.pi / 4)], 400)
    assert bits.mean(axis=0) == pytest.approx([0.5, 1, 0.5, 0], abs=0.12)


def test_assignments_cost_what_scipys_do():
    from scipy.optimize import linear_sum_assignment

    rng = np.random.default_rng(0)
    for shape in [(1, 1), (5, 9), (9, 5), (80, 80)]:
        for costs in (rng.normal(size=shape), rng.integers(0, 4, shape), rng.random(shape).T):
            for maximize in (False, True):
                best = costs[linear_sum_assignment(costs, maximize)].sum()
                assert costs[fw.assignment(costs, maximize)].sum() == pytest.approx(best)
    with pytest.raises(ValueError, match="at most 1 pairs"):
        fw.assignment([[1, np.inf], [2, np.inf]])


@pytest.mark.parametrize("given", [np.array, list])
def test_cost_matrices_as_people_bring_them(given):
    def match(rows, **settings):
        return fw.max_weight_matching(given(rows), bipartite=True, **settings)

    assert match([[0, -5], [-4, 0]], max_cardinality=True) == [(0, 0), (1, 1)]
    assert match([[9, 1], [1, 0]], max_cardinality=True) == [(0, 1), (1, 0)]
    assert match([[9, 1], [1, 0]], max_cardinality=True, keep_zeros=True) == [(0, 0), (1, 1)]
    assert match([[1, 5], [2, np.inf]], minimize=True) == [(0, 1), (1, 0)]
    assert match([[9, 3], [3, 1]], bottleneck=True) == [(0, 1), (1, 0)]
    assert match([[9, 3], [8, 1]], column_capacity={0: 2}) == [(0, 0), (1, 0)]
    ranked = fw.best_matchings(given([[9, 3], [3, 1]]), 5, bipartite=True, minimize=True)
    assert ranked == [[(0, 1), (1, 0)], [(0, 0), (1, 1)]]


def test_allocations_keep_their_quotas_and_survive_a_pickle():
    chances = np.array([[0.6, 0.4, -1e-7], [0.4, 0.1, 0.5], [0.7, 0.3, 0], [0.3, 0.2, 0.5]])
    groups = {"row_groups": ["odd", "even", "odd", "even"]}
    lottery = pickle.loads(pickle.dumps(fw.allocate(chances, **groups)))
    mixed = np.zeros(chances.shape)
    for weight, pairs in zip(lottery.weights, lottery.allocations, strict=True):
        mixed[tuple(np.transpose(pairs))] += weight
    assert mixed == pytest.approx(chances, abs=1e-6)
    assert lottery.status == "converged"
    for pairs in [lottery.sample(1), *(fw.draw(chances, seed=s, **groups) for s in range(20))]:
        assert [row for row, _ in pairs] == [0, 1, 2, 3]
        assert sorted(column for _, column in pairs) == [0, 0, 1, 2]
    with pytest.raises(ValueError, match="allocate"):
        fw.birkhoff(chances)


def test_the_constrained_sampler_reports_its_rounds():
    demand = {(0, 1): 0.3, (1, 2): 0.2, (2, 3): 0.5, (0, 3): 0.1, (0, 2): 0.25}
    found = fw.decompose(demand, method="efcfw", sampler="constrained", select="useful", shots=200)
    assert found.status == "converged"
    assert {(one["shots"], one["valid"], len(one["angles"])) for one in found.rounds} == {
        (200, 200, 2)
    }
    with pytest.raises(ValueError, match="penalty needs"):
        fw.decompose(demand, method="efcfw", sampler="constrained", penalty=0.5)


def test_minimum_loads_are_met_or_their_rivals_named():
    bids = np.array([[9.0, 1.0], [8.0, 2.0], [7.0, 0.0]])
    pairs = fw.max_weight_matching(bids, bipartite=True, column_capacity=3, column_minimum=1)
    assert pairs == [(0, 0), (1, 1), (2, 0)]
    with pytest.raises(ValueError, match="minimums cannot be met") as refusal:
        fw.max_weight_matching(bids, bipartite=True, column_minimum=2)
    assert len(refusal.value.best) == 3


def test_the_longest_trip_is_as_short_as_it_can_be():
    trips = np.array([[1.0, 6.0], [6.0, 9.0]])
    assert fw.max_weight_matching(trips, bipartite=True, bottleneck=True, minimize=True) == [
        (0, 1),
        (1, 0),
    ]


def test_rounded_chances_are_mended_or_warned_of():
    thirds = np.full((3, 3), 0.33)
    with pytest.warns(fw.ReadingWarning, match="max_edge_error="):
        fw.draw(thirds, seed=1)
    assert {len(fw.draw(thirds, max_edge_error=0.01, seed=seed)) for seed in range(200)} == {3}


def test_a_lottery_that_missed_its_target_warns_when_drawn_from():
    lottery = fw.birkhoff(np.full((3, 3), 1 / 3), max_edge_error=1e-6, max_length=1)
    with pytest.warns(RuntimeWarning, match="missed its target"):
        lottery.sample(seed=1)


def test_columns_and_rows_can_be_named_as_labels_or_left_out(tmp_path):
    path = tmp_path / "chances.csv"
    path.write_text("pupil,age,north,east\n101,9,0.5,0.5\n102,8,0.5,0.5\n103,9,1,1\n")
    options = {"label_column": "pupil", "ignore_columns": ["age"], "ignore_rows": ["103"]}
    found = fw.decompose(path, bipartite=True, **options)
    assert sorted(found.matchings) == [
        [("101", "east"), ("102", "north")],
        [("101", "north"), ("102", "east")],
    ]


def test_a_cover_reports_its_makespan_and_bound_as_progress():
    seen = []
    plan = fw.cover(
        np.random.default_rng(1).random((8, 8)), delay=0.1, bipartite=True, progress=seen.append
    )
    assert len(seen[0]) == 4
    assert 0 < seen[0].bound <= plan.makespan <= seen[0].objective * (1 + 1e-9)


def test_a_plan_is_mended_in_its_own_labels():
    day = fw.decompose(EDGES, order="connections")
    assert len(day.connections) == 3 and day.moved is None
    same = fw.decompose(EDGES[::-1], replan=day)
    assert same.keeps_plan and same.moved == pytest.approx(0)
    assert pickle.loads(pickle.dumps(same)).keeps_plan

    served = day.served_by(0.25)
    left = [(u, v, amount - served[u, v]) for u, v, amount in EDGES]
    rest = fw.decompose(left, horizon=0.75, replan=day, at=0.25)
    assert rest.status == "converged" and rest.moved == pytest.approx(0, abs=1e-9)
    with pytest.raises(ValueError, match="shares no node"):
        fw.cover([("x", "y", 1)], replan=day)


def test_a_cover_keeps_a_limit_on_pairs():
    rounds = fw.cover(nx.complete_graph(8), slot=1, max_pairs=3)
    assert rounds.makespan == rounds.lower_bound == 10
    assert max(map(len, pickle.loads(pickle.dumps(rounds)).matchings)) == 3


def test_scipy_archives_and_networkx_graph6_are_read(tmp_path):
    for layout in (scipy.sparse.csr_array, scipy.sparse.csc_matrix, scipy.sparse.coo_array):
        scipy.sparse.save_npz(tmp_path / "path.npz", layout(PATH))
        assert fw.cover(tmp_path / "path.npz").makespan == 0.75
    graph = nx.gnm_random_graph(70, 200, seed=1)
    nx.write_graph6(graph, tmp_path / "graph.g6")
    found = fw.cover(tmp_path / "graph.g6", slot=1, effort=0)
    pairs = {frozenset(map(int, pair)) for pairs in found.matchings for pair in pairs}
    assert pairs == set(map(frozenset, graph.edges))


def test_a_price_in_a_frame_is_no_demand():
    trades = pd.DataFrame({"seller": ["a", "b"], "buyer": ["b", "c"], "kWh": [3, 4], "price": 70})
    with pytest.raises(ValueError, match="kWh and price"):
        fw.cover(trades)
