"""The tables as they are today. Every change here needs a migration."""

import sqlalchemy as sa

# The newest migration. Comparing with it spares each start the import of Alembic.
REVISION = "0002"

metadata = sa.MetaData()

# SQLite numbers rows by itself only in a column declared INTEGER.
_Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

events = sa.Table(
    "events",
    metadata,
    sa.Column("position", _Serial, primary_key=True),
    sa.Column("run", sa.String(40), nullable=False),
    sa.Column("seq", sa.Integer, nullable=False),
    # The incident id it is filed under; empty for what is needed whatever incident is open.
    sa.Column("shelf", sa.String(40), nullable=False),
    sa.Column("personal", sa.Boolean, nullable=False),
    # The run that wrote this row. It tells a position from the same one in a restored copy.
    sa.Column("stored_by", sa.String(40), nullable=False),
    sa.Column("checksum", sa.BigInteger, nullable=False),
    sa.Column("payload", sa.LargeBinary, nullable=False),
    sa.UniqueConstraint("run", "seq", name="events_id"),
    sa.Index("events_shelf", "shelf"),
)

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("run", sa.String(40), primary_key=True),
    sa.Column("contiguous", sa.Integer, nullable=False),
    sa.Column("highest", sa.Integer, nullable=False),
    # Recorded in this folder, rather than received.
    sa.Column("own", sa.Boolean, nullable=False),
    sa.Column("acknowledged", sa.Integer, nullable=False),
)

state = sa.Table(
    "state",
    metadata,
    sa.Column("key", sa.String(200), primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)

set_aside = sa.Table(
    "set_aside",
    metadata,
    sa.Column("number", _Serial, primary_key=True),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("payload", sa.LargeBinary, nullable=False),
)

# Messages for hospital systems. Those answered stay, as the record of what each was told.
outbox = sa.Table(
    "outbox",
    metadata,
    sa.Column("number", _Serial, primary_key=True),
    sa.Column("hospital", sa.Text, nullable=False),
    sa.Column("drill", sa.Boolean, nullable=False),
    sa.Column("incident", sa.String(40), nullable=False),
    # In UTF-8, because PostgreSQL's text cannot hold every character that an event can.
    sa.Column("tag", sa.LargeBinary, nullable=False),
    sa.Column("prior_tag", sa.LargeBinary),
    sa.Column("kind", sa.String(3), nullable=False),
    # It names personal events and quotes none, so a purge has nothing to erase here.
    sa.Column("notice", sa.LargeBinary, nullable=False),
    # How much of the journal its author had seen.
    sa.Column("position", sa.BigInteger, nullable=False),
    sa.Column("queued_at", sa.BigInteger, nullable=False),
    sa.Column("state", sa.String(12), nullable=False),
    # A rejection's codes. Its text could quote the patient's name, and is never kept.
    sa.Column("answer", sa.Text),
    # The run that took it to send, and a count that this run raises for as long as it lives.
    sa.Column("sender", sa.String(40)),
    sa.Column("beat", sa.BigInteger, nullable=False),
    sa.Index("outbox_queue", "state", "hospital", "number"),
    sa.Index("outbox_tag", "tag"),
    sa.Index("outbox_prior_tag", "prior_tag"),
)
