"""What the disk and the broker cost with nothing of ours around them."""

import queue
import socket
import sqlite3
import time
from contextlib import closing

import paho.mqtt.client as mqtt

from tests.benchmarks._shared import bench_site, show, spread

_SAMPLES = 1000


def main():
    with bench_site() as site:
        show("Bare synced SQLite commit", "median {:.2f} ms, p99 {:.2f} ms".format(*_commit(site)))
        site.collector()
        show(
            "Bare hop through the built-in broker",
            "median {:.2f} ms, p99 {:.2f} ms".format(*_hop(site)),
        )


def _commit(site):
    samples = []
    with closing(sqlite3.connect(site.folder / "floor.sqlite", isolation_level=None)) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t(x)"
        )
        for _ in range(_SAMPLES):
            began = time.perf_counter()
            database.execute("INSERT INTO t VALUES (?)", (bytes(250),))
            samples.append(time.perf_counter() - began)
    return spread(samples)


def _hop(site):
    arrivals, samples = queue.Queue(), []
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_message = client.on_subscribe = lambda *_: arrivals.put(time.perf_counter())
    client.connect("127.0.0.1", site.port)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.subscribe("floor")
    client.loop_start()
    site.on_close(client.loop_stop)
    arrivals.get(timeout=10)
    for _ in range(_SAMPLES):
        began = time.perf_counter()
        client.publish("floor", bytes(250))
        samples.append(arrivals.get(timeout=10) - began)
    return spread(samples)
