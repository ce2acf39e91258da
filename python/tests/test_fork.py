import os
import subprocess
import sys

import pytest

# The thread spends nearly all its time inside a load, so the forks come in the midst of one.
SCRIPT = """
import itertools, os, signal, threading
import selfforce

def load(number):
    text = f"use orbit;\\n/// A multiple.\\nobservable own {{ value = {number}*H; growth = 0; }}"
    assert "own" in selfforce.observables({"own.sf": text})

def keep_loading():
    for number in itertools.count(1):
        load(number)
        started.set()
        if done.is_set():
            return

started, done = threading.Event(), threading.Event()
thread = threading.Thread(target=keep_loading)
thread.start()
started.wait()
statuses = []
for number in range(3):
    child = os.fork()
    if child == 0:
        signal.alarm(60)
        load(-1 - number)
        os._exit(0)
    statuses.append(os.waitpid(child, 0)[1])
done.set()
thread.join()
print(statuses)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_child_loads_formulas_though_a_thread_was_loading_at_the_fork():
    result = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert result.stdout == "[0, 0, 0]\n", result.stderr
