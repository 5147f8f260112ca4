import json
import os
import signal
import subprocess
import sys
import threading
from itertools import combinations
from pathlib import Path

import pytest

import lfsat

COMMAND = Path(sys.executable).with_name("lfsat")

# Out of reach for clause learning.
PIGEONS = " & ".join(
    ["(" + " | ".join(f"p{pigeon}_{hole}" for hole in range(15)) + ")" for pigeon in range(16)]
    + [f"!(p{one}_{hole} & p{other}_{hole})" for one, other in combinations(range(16), 2) for hole in range(15)]
)


def test_unknown_is_neither_true_nor_false():
    answer = lfsat.check(PIGEONS, timeout=0.2)
    assert (answer.result, answer.reason) == ("unknown", "timeout")
    with pytest.raises(lfsat.Undecided):
        bool(answer)
    assert lfsat.check(PIGEONS, memory_limit=0.1).reason == "memory"


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_it():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        lfsat.check(PIGEONS)
    signal.signal(signal.SIGINT, previous)
    assert lfsat.check("F a")


def test_the_command_is_installed():
    def run(*arguments):
        return subprocess.run([COMMAND, *arguments], input="G a & F !a", capture_output=True, text=True)

    checked = run("check", "--format", "json", "--expect", "sat")
    assert (json.loads(checked.stdout)["result"], checked.returncode) == ("unsat", 1)
    assert run("--version").stdout == f"lfsat {lfsat.__version__}\n"


def test_a_thread_that_is_still_solving_does_not_spoil_the_exit():
    program = "import lfsat, sys, threading, time\n"
    program += "threading.Thread(target=lfsat.check, args=[sys.stdin.read()], daemon=True).start()\ntime.sleep(0.2)"
    ended = subprocess.run([sys.executable, "-c", program], input=PIGEONS, capture_output=True, text=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, "")
