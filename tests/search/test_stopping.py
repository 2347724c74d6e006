"""Stopping early."""

import signal

import gpu_aco


def test_an_interrupt_while_class_1_is_improved_still_serves_class_2():
    problem, seen = gpu_aco.generate(300), []

    def interrupt_at_first(milestone):
        if not seen:
            signal.raise_signal(signal.SIGINT)
        seen.append(milestone)

    plan = gpu_aco.solve(problem, waves=50, quiet=True, on_progress=interrupt_at_first)
    assert (plan.summary.interrupted, seen[0].served_2) == (True, 0)
    assert plan.summary.served["1"] >= seen[0].served_1 > 0
    assert plan.summary.served["2"] > seen[0].served_1 / 2
    assert not gpu_aco.check(problem, plan)
