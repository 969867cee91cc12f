"""A fit beside other threads, Ctrl-C and a fork."""

import multiprocessing
import re
import signal
import threading
import time

import numpy as np
import psutil
import pytest
from hosc import HOSC
from scenes import circles

# Hours of work, so a test that ends has stopped it.
ENDLESS = {"method": "tuples", "dim": 1, "order": 8, "n_neighbors": 60, "tuple_budget": 10**6, "n_clusters": 2}
X, _ = circles(2000)


def threads():
    return {thread.id for thread in psutil.Process().threads()}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_another_thread_runs_during_a_fit_and_ctrl_c_ends_it():
    model, before = HOSC(**ENDLESS), threads()

    def interrupt():
        wait_until(lambda: threads() - before - {threading.get_native_id()})
        signal.raise_signal(signal.SIGINT)

    # A shell starts a background job with Ctrl-C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        model.fit(X)
    signal.signal(signal.SIGINT, handler)
    wait_until(lambda: threads() <= before)
    assert not hasattr(model, "labels_")


def test_only_verbose_shows_progress(capfd):
    HOSC(dim=1).fit(X)
    assert capfd.readouterr() == ("", "")
    HOSC(dim=1, verbose=True).fit(X)
    *stages, last = capfd.readouterr().err.splitlines()
    assert stages and all(re.fullmatch(r"\[HOSC\] [\d.]+ s: [a-z]+( \d+%)?", line) for line in stages)
    assert last.endswith("done, n_clusters_ = 2")


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_fits_after_its_parent_did():
    labels = HOSC(dim=1).fit_predict(X)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(HOSC(dim=1).fit_predict, [X]).get(60), labels)
