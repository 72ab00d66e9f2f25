"""Copying a whole journal between databases of either kind."""

import sqlalchemy as sa

from station.journal import schema
from station.journal.database import Database

_BATCH_ROWS = 5000


def copy_journal(source: Database, target: Database) -> None:
    """As it stood at one moment, without holding up its writers. `target` must hold no events."""
    with source.snapshot() as reading, target.writing() as writing:
        for table in schema.metadata.sorted_tables:
            writing.execute(table.delete())
            key = sa.tuple_(*table.primary_key)
            first = sa.select(table).order_by(*table.primary_key).limit(_BATCH_ROWS)
            query = first
            while rows := reading.execute(query).mappings().all():
                writing.execute(table.insert(), [dict(row) for row in rows])
                query = first.where(key > tuple(rows[-1][column] for column in table.primary_key))
            if target.file is None and (serial := table.autoincrement_column) is not None:
                sequence = sa.func.pg_get_serial_sequence(table.name, serial.name)
                writing.execute(sa.select(sa.func.setval(sequence, sa.func.max(serial))))
        # Stations must not take the copy and the original for collectors on one database.
        # Nor may a restored standby believe that it has heard all that its collector knew.
        writing.execute(
            schema.state.delete().where(schema.state.c.key.in_(("identity", "followed")))
        )
