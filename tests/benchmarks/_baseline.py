"""The obvious design: one QoS 1 message and one ORM commit per scan.

python -m tests.benchmarks._baseline collect PORT COUNT FILE | send PORT COUNT
"""

import json
import signal
import socket
import sys
import threading
import time

import paho.mqtt.client as mqtt
import sqlalchemy as sa
from sqlalchemy import orm


class _Base(orm.DeclarativeBase):
    pass


class _Scan(_Base):
    __tablename__ = "scans"
    id: orm.Mapped[str] = orm.mapped_column(primary_key=True)
    station: orm.Mapped[str]
    tag: orm.Mapped[str]
    at: orm.Mapped[float]


def _client(port):
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return client


def _collect(port, count, file):
    engine = sa.create_engine(f"sqlite:///{file}", connect_args={"check_same_thread": False})

    @sa.event.listens_for(engine, "connect")
    def make_durable(connection, _):
        connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL")

    _Base.metadata.create_all(engine)
    session, stored_at, done = orm.Session(engine), [], threading.Event()

    def store(_, __, message):
        session.add(_Scan(**json.loads(message.payload)))
        session.commit()
        stored_at.append(time.perf_counter())
        if len(stored_at) == count:
            done.set()

    client = _client(port)
    client.on_message = store
    client.on_subscribe = lambda *_: print("ready", flush=True)
    client.subscribe("baseline", qos=1)
    client.loop_start()
    if not done.wait(120):
        sys.exit(f"the baseline got only {len(stored_at)} of {count} scans")
    print((count - 1) / (stored_at[-1] - stored_at[0]), flush=True)


def _send(port, count):
    client = _client(port)
    client.loop_start()
    for number in range(count):
        scan = {
            "id": f"run-{number}",
            "station": "gate",
            "tag": f"35{number:07}",
            "at": time.time(),
        }
        client.publish("baseline", json.dumps(scan), qos=1)
    # The broker drops what it has not yet passed on when its sender leaves.
    signal.pause()


if __name__ == "__main__":
    side = {"collect": _collect, "send": _send}[sys.argv[1]]
    side(int(sys.argv[2]), int(sys.argv[3]), *sys.argv[4:])
