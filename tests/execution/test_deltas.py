"""A receiver's copy is right after any changes, and only those travel."""

import pickle

import numpy as np
import pytest

from gpu_aco.execution import deltas
from gpu_aco.execution.deltas import OutOfStepError, Receiver, Sender
from gpu_aco.routes.state import STOP


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(deltas, "_WORDS_AT_ONCE", 1001)


def opened(receiver, message):
    return receiver.open(pickle.loads(pickle.dumps(message)), threads=2)


def test_every_kind_of_array_arrives_with_its_bits():
    random, sender, receiver = np.random.default_rng(0), Sender(2), Receiver()
    kinds = [(STOP, 300), ("f4", (7, 3)), ("f4", (7, 3)), ("?", 5001), ("i2", (4, 0)), ("f8", ())]
    arrays = [np.zeros(shape, dtype) for dtype, shape in kinds]
    for share in (0, 0.001, 1, 0.1, 0):
        for raw in (array.reshape(-1).view(np.uint8) for array in arrays):
            changed = random.random(len(raw)) < share
            raw[changed] = random.integers(256, size=changed.sum())
        value = [*arrays, arrays[1].T, arrays[0]["node"], arrays[1]]
        copies, edits = opened(receiver, sender.message(value, "kind"))
        for copy, array in zip(copies, value, strict=True):
            assert (copy.dtype, copy.shape, copy.tobytes()) == (array.dtype, array.shape, array.tobytes())
        assert np.shares_memory(copies[1], copies[-1]) and not edits()


def test_a_small_change_is_a_small_message_whatever_was_sent_between():
    array, sender = np.arange(1, 100_000), Sender(1)
    assert len(pickle.dumps(sender.message(array, "round"))) > array.nbytes
    for size in range(5):
        assert len(sender.message(np.ones(size), "colony").held) == 2
    array = array.copy()
    array[::1000] = 0
    assert len(pickle.dumps(sender.message(array, "round"))) < array.nbytes / 25


def test_a_receiver_that_missed_a_message_takes_only_a_full_one():
    array, other, sender, receiver = np.arange(10), np.ones(3), Sender(1), Receiver()
    opened(receiver, sender.message(array, "round"))
    array[3] = 0
    sender.message(array, "round")
    message = sender.message(other, "colony")
    for each in (receiver, Receiver()):
        with pytest.raises(OutOfStepError):
            opened(each, message)
    assert opened(receiver, sender.in_full(message))[0].tolist() == other.tolist()
    assert opened(receiver, sender.message(array, "round"))[0].tolist() == array.tolist()


def test_edits_to_one_word_are_merged_and_leave_the_receivers_in_step():
    array, sender, receivers, edits = np.full(8, 5, np.int8), Sender(1), [Receiver(), Receiver()], []
    message = sender.message(array, "round")
    for place, receiver in enumerate(receivers):
        copy, edits_of = opened(receiver, message)
        copy[place], copy[7] = place + 1, 9
        edits.append(edits_of())
    sender.merge(edits)
    assert array.tolist() == [1, 2, 5, 5, 5, 5, 5, 9]
    array[0] = 5
    message = sender.message(array, "round")
    assert all(opened(receiver, message)[0].tolist() == array.tolist() for receiver in receivers)
