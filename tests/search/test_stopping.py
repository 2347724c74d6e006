"""Stopping early."""

import signal

import gpu_aco


def test_an_interrupt_while_class_1_is_improved_still_seats_class_2():
    problem, seen = gpu_aco.generate(300), []

    def interrupt_once_class_1_has_gained(milestone):
        seen.append(milestone)
        if milestone.served_2 == 0 and sum(each.served_2 == 0 for each in seen) == 1:
            signal.raise_signal(signal.SIGINT)

    plan = gpu_aco.solve(problem, waves=50, quiet=True, on_progress=interrupt_once_class_1_has_gained)
    assert plan.summary.interrupted
    assert plan.summary.served["1"] > seen[0].served_1
    assert plan.summary.served["2"] > seen[0].served_2 / 2
    assert not gpu_aco.check(problem, plan)
