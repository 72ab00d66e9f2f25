"""One durable connection to SQLite or PostgreSQL, migrated, and opened again after any failure."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from station.incident.errors import RefusedError
from station.journal.schema import REVISION, metadata

JOURNAL_FILE = "journal.sqlite"
# Another process, such as an import, holds the write lock for milliseconds.
_BUSY_TIMEOUT_S = 10
# Scans wait while a purge waits for readers, so it soon gives up and tries again later.
_READERS_WAIT_MS = 200
# Any number that other users of a PostgreSQL database are unlikely to lock.
_WRITE_LOCK = 0x7A67_7A11
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class JournalError(RefusedError):
    """The journal cannot be read or written just now. Nothing was recorded."""


class DamagedJournalError(JournalError):
    pass


class Database:
    def __init__(self, location: Path | str) -> None:
        """`location` is an SQLite file or a database URL."""
        url = _url(location)
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.name = str(self.file or url.render_as_string(hide_password=True))
        self.engine = _sqlite_engine(url) if self.file else _postgres_engine(url)
        self._connection: sa.Connection | None = None
        self._lock = threading.RLock()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._connected() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that is on disk when the block ends."""
        with self._connected() as connection, self._transaction(connection):
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """All that is read in the block is of one moment, whoever writes meanwhile."""
        # The reader may pause for longer than a writer is allowed to.
        on_server = (
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "
            "SET LOCAL idle_in_transaction_session_timeout = 0"
        )
        with self._connected() as connection:
            connection.exec_driver_sql("BEGIN" if self.file else on_server)
            try:
                yield connection
            finally:
                self.close()

    def run(self, connection: sa.Connection, sql: str, *rows: Sequence[Any]) -> Sequence[Any]:
        """For what every scan waits for: SQLAlchemy takes longer over these than SQLite does.

        It is run once for each row of values, and gives what it selects.
        """
        if self.file:
            driver: Any = connection.connection.dbapi_connection
            cursor = driver.executemany(sql, rows) if rows[1:] else driver.execute(sql, *rows)
            found: list[Any] = cursor.fetchall()
            return found
        result = connection.exec_driver_sql(sql, [tuple(row) for row in rows] or None)
        return result.all() if result.returns_rows else []

    def compact(self) -> None:
        """Write the tables anew, which leaves overwritten rows behind in the log alone."""
        with self._connected() as connection:
            if self.file:
                connection.exec_driver_sql("VACUUM")
                return
            # Waiting for a reader, such as a backup, would hold up every writer too.
            connection.exec_driver_sql(f"SET lock_timeout = {_READERS_WAIT_MS}")
            connection.exec_driver_sql(f"VACUUM FULL {', '.join(metadata.tables)}")
            connection.exec_driver_sql("RESET lock_timeout")

    def empty_log(self) -> None:
        """PostgreSQL's log is the server's own affair."""
        if self.file is None:
            return
        with self._connected() as connection:
            connection.exec_driver_sql(f"PRAGMA busy_timeout={_READERS_WAIT_MS}")
            busy = connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
            connection.exec_driver_sql(f"PRAGMA busy_timeout={_BUSY_TIMEOUT_S * 1000}")
        if busy:
            raise JournalError(f"another process is reading {self.name}; let it end")

    def close(self) -> None:
        with self._lock:
            connection, self._connection = self._connection, None
            if connection is not None:
                with suppress(SQLAlchemyError):
                    connection.close()

    @contextmanager
    def _transaction(self, connection: sa.Connection) -> Iterator[None]:
        # One writer at a time, so that positions are committed in order and a cursor skips none.
        if self.file:
            self.run(connection, "BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"BEGIN; SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
        try:
            yield
            self.run(connection, "COMMIT")
        except BaseException:
            # Closing rolls back, even when the disk refuses all else.
            self.close()
            raise

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        with self._lock:
            try:
                yield self._connection or self._connect()
            except (DBAPIError, sqlite3.Error) as error:
                self.close()
                raise self._explained(getattr(error, "orig", error)) from error

    def _connect(self) -> sa.Connection:
        connection = self._connection = self.engine.connect()
        if _revision(connection) != REVISION:
            with self._transaction(connection):
                if self.file and not sa.inspect(connection).get_table_names():
                    _create(connection)
                else:
                    self._migrate(connection)
        return connection

    def _migrate(self, connection: sa.Connection) -> None:
        from alembic import command, config, util

        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", "station.journal:migrations")
        try:
            command.upgrade(settings, "head")
        except util.CommandError as error:
            raise RefusedError(
                f"{self.name} was written by a newer TagTrail; upgrade this one"
            ) from error

    def _explained(self, cause: BaseException) -> JournalError:
        reason = str(cause).partition("\n")[0]
        if getattr(cause, "sqlite_errorcode", 0) & 0xFF in _DAMAGE_CODES:
            return self.damaged(reason)
        cure = "free some space or make it writable" if self.file else "check the database server"
        return JournalError(f"cannot use {self.name} ({reason}); {cure}")

    def damaged(self, reason: str) -> DamagedJournalError:
        return DamagedJournalError(
            f"{self.name} is damaged ({reason}); starting its station or collector "
            "moves it aside and saves what can be read"
        )


def _create(connection: sa.Connection) -> None:
    """What the migrations would build in SQLite, without the wait for Alembic's import."""
    metadata.create_all(connection, checkfirst=False)
    version = sa.Table(
        "alembic_version",
        sa.MetaData(),
        sa.Column("version_num", sa.String(32), primary_key=True),
    )
    version.create(connection)
    connection.execute(version.insert().values(version_num=REVISION))


def _revision(connection: sa.Connection) -> str | None:
    if not connection.dialect.has_table(connection, "alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _url(location: Path | str) -> sa.URL:
    if isinstance(location, Path):
        return sa.URL.create("sqlite", database=str(location))
    refusal = RefusedError("--db is not understood; write postgresql://USER@HOST/DATABASE")
    try:
        url = sa.make_url(location)
    except (ArgumentError, ValueError) as error:
        raise refusal from error
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise refusal
    return url


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = _engine(url, timeout=_BUSY_TIMEOUT_S, check_same_thread=False)

    @sa.event.listens_for(engine, "connect")
    def make_durable(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA journal_mode=WAL")
        connection.execute("PRAGMA synchronous=FULL")

    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    try:
        return _engine(
            url,
            connect_timeout=5,
            tcp_user_timeout=5000,
            # A collector that freezes while writing must not hold up the other.
            options="-c synchronous_commit=on -c idle_in_transaction_session_timeout=5000",
        )
    except ImportError as error:
        raise RefusedError(
            "PostgreSQL needs its driver; install TagTrail with the extra [postgres]"
        ) from error


def _engine(url: sa.URL, **connect_args: Any) -> sa.Engine:
    return sa.create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        poolclass=sa.NullPool,
        # Error texts would otherwise quote patients' details.
        hide_parameters=True,
        connect_args=connect_args,
    )
