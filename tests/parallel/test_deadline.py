import pickle
from types import SimpleNamespace

from kwg.parallel import deadline as module
from kwg.parallel.deadline import Deadline


def test_another_machine_reads_it_by_its_own_clock(monkeypatch):
    def be(host, now):
        monkeypatch.setattr(module, "platform", SimpleNamespace(node=lambda: host))
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now))

    be("sender", 100)
    sent = pickle.dumps(Deadline(110))
    be("sender", 104)
    assert pickle.loads(sent).left == 6
    be("worker", 5000)
    assert pickle.loads(sent).left == 10
    be("worker", 5007)  # this copy has waited in a queue
    assert pickle.loads(sent).left == 3


def test_a_copy_is_cancelled_while_the_sender_waits():
    deadline = Deadline(1e18)
    received = pickle.loads(pickle.dumps(deadline))
    assert received.left
    with deadline.cancelled():
        assert received.overdue
        assert not received.left
    assert deadline.overdue
    assert not deadline._cancellation.file.exists()


def test_so_is_the_first_copy_if_it_is_made_only_then():
    """An executor pickles its tasks in a thread of its own."""
    deadline = Deadline(1e18)
    with deadline.cancelled():
        assert not pickle.loads(pickle.dumps(deadline)).left
