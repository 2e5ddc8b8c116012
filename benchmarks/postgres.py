"""A PostgreSQL server of our own, on loopback, for the tests and the benchmarks."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
import psycopg

PASSWORD = "s3cret-Zahnrad"
BIN = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)


class Postgres:
    def __init__(self, syncs_the_disk=False):
        """Only a loss of power would show that it does not sync. A kill leaves the system's cache whole."""
        self.folder, self._names, self._fsync = Path(tempfile.mkdtemp()), count(), "on" if syncs_the_disk else "off"
        self._user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
        (self.folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self.folder, self._user)
        options = ["--username=owner", "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--no-sync"]
        subprocess.run([BIN, *options, "data"], cwd=self.folder, user=self._user, check=True, capture_output=True)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.start()

    def url(self, database, user="owner", password=PASSWORD):
        return f"postgresql://{user}{':' * bool(password)}{password}@127.0.0.1:{self.port}/{database}"

    def run(self, statement, database="postgres", user="owner"):
        with psycopg.connect(self.url(database, user), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_database(self):
        self.run(f"CREATE DATABASE {(name := f'plant{next(self._names)}')}")
        return name

    def start(self):
        command = [BIN.with_name("postgres"), "-D", "data", "-p", str(self.port), "-h", "127.0.0.1", "-k", ""]
        command += ["-c", f"fsync={self._fsync}"]
        self._process = subprocess.Popen(command, cwd=self.folder, user=self._user, stderr=subprocess.DEVNULL)
        for _ in range(3000):
            with suppress(psycopg.OperationalError):
                return self.run("SELECT 1")
            time.sleep(0.02)
        raise TimeoutError("The server did not start.")

    def kill(self):
        """All its processes at once, as a crash would."""
        self._process.send_signal(signal.SIGSTOP)
        children = psutil.Process(self._process.pid).children()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._process.kill()
        self._process.wait()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                while child.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.002)

    def close(self):
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self.folder)
