"""A real Dask scheduler and workers, each a process, with every port on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil

_PORTS = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
# Every Python that the tests start loads this. It stops and notes any use of another address.
_GUARD = """
import os, sys

def guard(event, arguments):
    if event in ("socket.connect", "socket.bind", "socket.sendto"):
        address = arguments[1]
        if isinstance(address, tuple) and address[0] != "127.0.0.1":
            with open(os.path.join(os.path.dirname(__file__), "strayed"), "a") as file:
                print(event, address, file=file)
            raise PermissionError(address)

sys.addaudithook(guard)
"""


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self._processes = []
        (folder / "sitecustomize.py").write_text(_GUARD)
        paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
        found = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", found)
        until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        self.address = json.loads(found.read_text())["address"]

    def add_worker(self, *options, first_on_path=None):
        return self._start("worker", self.address, *options, first_on_path=first_on_path)

    def close(self):
        for process in self._processes:
            if process.poll() is None:
                for each in (*psutil.Process(process.pid).children(recursive=True), process):
                    with suppress(psutil.NoSuchProcess):
                        each.kill()
            process.wait()
        strayed = self._folder / "strayed"
        assert not strayed.exists(), strayed.read_text()

    def _start(self, *arguments, first_on_path=None):
        # Each has a folder and a cache of its own, as if on another machine.
        home = self._folder / f"process{len(self._processes)}"
        home.mkdir()
        environment = {
            **self.environment,
            "SPECC_CACHE_DIR": str(home / "cache"),
            "DASK_TEMPORARY_DIRECTORY": str(home),
        }
        if first_on_path:
            environment["PYTHONPATH"] = f"{first_on_path}{os.pathsep}{environment['PYTHONPATH']}"
        with open(home / "log", "wb") as log:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *_PORTS]
            process = subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log)
        process.home = home
        self._processes.append(process)
        return process
