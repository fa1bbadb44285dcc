"""What comes back, and how calls end."""

import base64
import os
import pickle
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import saddleflow as sf
from saddleflow._command import executable

DECAY = {"model": "system", "constants": {"k": 1}, "states": [{"name": "x", "start": 1, "rate": "-k*x"}], "time": {"end": 1}}
RELEASED = Path(__file__).parents[2] / "testdata" / "format1"


def test_run_agrees_with_the_command():
    run = sf.run("example:adpdd", set={"params.gain": 0, "time.end": 2}, output=Path("fixed.h5"), compress=True)
    subprocess.run([executable(), "run", "example:adpdd", "--set", "params.gain=0", "--set", "time.end=2"], check=True)
    with h5py.File("adpdd.h5") as file:
        for result in run, sf.load("fixed.h5"):
            assert (result.status, result.model, result.stats["steps"]) == ("done", "adpdd", file["stats/steps"][0])
            assert np.array_equal(result.state["x"], file["state/x"])
            assert np.array_equal(result.state.read("x", np.s_[-1, 1]), file["state/x"][-1, 1])
            assert np.array_equal(result.metrics["error"], file["metrics/error"])
    subprocess.run([executable(), "export", "adpdd.h5", "-o", "adpdd.csv"], check=True)
    pd.testing.assert_frame_equal(run.to_pandas(), pd.read_csv("adpdd.csv", float_precision="round_trip"), check_dtype=False, check_exact=True)
    with pytest.raises(KeyError, match="among .*error"):
        run.metrics["eror"]


def test_events_and_names():
    run = sf.run(DECAY | {"states": [{"name": "j", "start": 1, "rate": "-j"}], "events": [{"name": "hälfte", "guard": "j - 0.5", "stop": True}]})
    assert (run.status, list(run.events.name), run.graph) == ("stopped", ["hälfte"], None)
    assert run.events.t == pytest.approx([np.log(2)], rel=1e-5)
    assert list(run.to_pandas()) == ["t", "j", "state.j"]
    assert len(sf.run(DECAY).events.name) == 0


def test_released_files_open():
    run, sweep = sf.load(RELEASED / "run.h5"), sf.load(RELEASED / "sweep.h5")
    assert len(run.to_pandas()) == len(run.t) > 0
    assert [r.status for r in sweep.runs.values()] == list(sweep.summary["status"])
    Path("text.h5").write_text("model: adpdd")
    for path in "absent.h5", "text.h5":
        with pytest.raises(sf.InputError, match=path):
            sf.load(path)


def test_refusals_and_warnings_are_the_commands():
    with pytest.raises(sf.InputError, match='^unknown key "tmie"; did you mean "time"'):
        sf.run(DECAY | {"tmie": 1})
    with pytest.raises(sf.InputError, match="unknown flag: --no-such"):
        sf.run(DECAY, no_such=1)
    with pytest.warns(sf.RunWarning, match="ignored") as caught:
        sf.run("example:adpdd", set={"params.sigma": 2, "time.end": 0.1})
    assert [w.filename for w in caught] == [__file__]


def test_no_text_passes_through_a_shell():
    Path("-$(touch a) ;.json").write_text('{"model": "system", "states": [{"name": "x", "rate": 1}], "time": {"end": 1}}')
    sf.run("-$(touch a) ;.json", output="-`touch b`.h5", set={"events": [{"name": "$(touch c) 😀\\", "at": [0.5]}]})
    assert sorted(os.listdir()) == ["-$(touch a) ;.json", "-`touch b`.h5"]
    assert list(sf.load("-`touch b`.h5").events.name) == ["$(touch c) 😀\\"]


def test_a_failed_run_holds_its_rows():
    with pytest.raises(sf.RunError) as caught:
        sf.run(DECAY, set={"states.x.rate": "x^2", "time.end": 2})
    run = pickle.loads(pickle.dumps(caught.value)).run
    assert run.status == "failed" and run.message in str(caught.value)
    early = run.t < 0.9
    assert run.state["x"][early] == pytest.approx(1 / (1 - run.t[early]), rel=1e-4)
    del caught


def test_a_result_never_shows_a_later_run():
    first = sf.run(DECAY, output="a.h5")
    sf.run(DECAY, set={"constants.k": 2}, output="a.h5")
    with pytest.raises(sf.Error, match="written again"):
        first.state["x"]


def test_arrays_stay_beside_an_output_for_resuming():
    scenario = {"model": "adpdd", "graph": nx.path_graph(3), "agents": {"cost": "x1^2"}, "time": {"end": 1}}
    for start in 1, 2:
        sf.run(scenario, set={"start.x": np.full(3, start)}, output="a.h5")
    kept = sorted(os.listdir("a.h5.inputs"))
    assert len(kept) == 3
    with pytest.raises(sf.InputError):
        sf.run(scenario, set={"start.x": np.ones(5)}, output="a.h5")
    assert sorted(os.listdir("a.h5.inputs")) == kept
    assert sf.resume("a.h5", set={"time.end": 2}).state["x"][-1] == pytest.approx(2 * np.exp(-4), rel=1e-4)


def test_verify():
    scenario = DECAY | {"verify": {"starts": {"x": np.array([-2, 2])},
                                   "claims": [{"name": "falls", "lyapunov": "x^2"}, {"name": "small", "always": "x <= 1"}]}}
    claims = sf.verify(scenario, trials=20)
    assert [(c.id, c.verdict) for c in claims] == [("falls", "held"), ("small", "violated")]
    assert claims[1].run.state["x"].max() > 1
    assert [c.verdict for c in sf.verify(claims[1].counterexample) if c.id == "small"] == ["violated"]
    assert os.listdir() == []


def test_sweep():
    rates = np.linspace(0.5, 2, 4)
    sweep = sf.sweep(DECAY | {"sweep": {"constants.k": rates}}, workers=1)
    assert sweep.summary["x"] == pytest.approx(np.exp(-rates), rel=1e-5)
    assert sweep.runs[3].state["x"][-1] == sweep.to_pandas()["x"][3]
    assert "tabular" in sweep.table(format="latex")
    with pytest.warns(sf.RunWarning, match="1 of 2"):
        assert list(sf.sweep(DECAY, set={"sweep.states.x.rate": ["-x", "9*x^2"]}).summary["status"]) == ["done", "failed"]


def test_sweep_over_graphs():
    graphs = [nx.path_graph(4), nx.complete_graph(4)]
    sweep = sf.sweep({"model": "adpdd", "params": {"gain": 0}, "agents": {"cost": "x1^2"}, "time": {"end": 1}, "sweep": {"graph": graphs}})
    assert sweep.summary["lambda2"] == pytest.approx([2 - np.sqrt(2), 4])


def test_notebook():
    page = sf.run(DECAY, set={"metrics": {"a<b": "x"}})._repr_html_()
    assert "1 -&gt; 0.36787" in page and "a&lt;b" in page
    assert base64.b64decode(re.search('base64,(.*)"', page)[1]).startswith(b"\x89PNG")


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["python alone", "as a terminal does"])
def test_ctrl_c_stops_the_child(send, scratch):
    endless = DECAY | {"states": [{"name": "x", "rate": "cos(t)"}], "time": {"end": 1e12, "at": []}, "solver": {"max_steps": 1e12, "max_step": 1}}
    script = f"import signal, saddleflow; signal.signal(2, signal.default_int_handler); saddleflow.run({endless}, output='a.h5')"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, start_new_session=True) as python:
        while not os.path.exists("a.h5") and python.poll() is None:
            time.sleep(0.02)
        send(python.pid, signal.SIGINT)
        assert b"KeyboardInterrupt" in python.communicate(timeout=20)[1]
    with pytest.raises(ProcessLookupError):
        os.killpg(python.pid, 0)
    assert sf.load("a.h5").status == "interrupted"
