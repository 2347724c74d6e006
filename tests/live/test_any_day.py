"""Every call in any order, under all the rules together. The checks are in dispatcher.py."""

import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from tests.live.dispatcher import CALLS, Dispatcher

pytestmark = [pytest.mark.filterwarnings("error")]
seeds = st.integers(0, 10**6)


class AnyDay(RuleBasedStateMachine):
    @initialize(seed=seeds)
    def begin(self, seed):
        self.folder = tempfile.TemporaryDirectory()
        self.dispatcher = Dispatcher(seed, Path(self.folder.name))

    @rule(name=st.sampled_from([*CALLS, "book", "book", "book", "advance"]), seed=seeds)
    def call(self, name, seed):
        self.dispatcher.call(name, seed)

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()


TestAnyDay = AnyDay.TestCase
TestAnyDay.settings = settings(
    max_examples=25 * int(os.environ.get("GPU_ACO_EXAMPLES", 1)),
    stateful_step_count=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def test_days_on_which_an_edit_retimes_as_few_vehicles_as_it_can(tmp_path, monkeypatch):
    """As in a large fleet. They also show that random days come to every outcome."""
    monkeypatch.setattr("gpu_aco.live.state._REACH", 0)
    done = set()
    for seed in range(0, 42, 3):
        dispatcher = Dispatcher(seed, tmp_path)
        for step, name in enumerate(
            ["book", "book", "advance", "book", "cancel_vehicle", "cancel", "restart"] * 4
        ):
            dispatcher.call(name, step)
        done.update(dispatcher.done)
    assert done >= {"booked 1", "booked 2", "dropped", "vehicle", "time", "refused cancel"}
