"""Events, each run's extent, small state, and messages set aside."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "events",
        sa.Column("position", serial, primary_key=True),
        sa.Column("run", sa.String(40), nullable=False),
        sa.Column("seq", sa.Integer, nullable=False),
        sa.Column("shelf", sa.String(40), nullable=False),
        sa.Column("personal", sa.Boolean, nullable=False),
        sa.Column("stored_by", sa.String(40), nullable=False),
        sa.Column("checksum", sa.BigInteger, nullable=False),
        sa.Column("payload", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("run", "seq", name="events_id"),
    )
    op.create_index("events_shelf", "events", ["shelf"])
    op.create_table(
        "runs",
        sa.Column("run", sa.String(40), primary_key=True),
        sa.Column("contiguous", sa.Integer, nullable=False),
        sa.Column("highest", sa.Integer, nullable=False),
        sa.Column("own", sa.Boolean, nullable=False),
        sa.Column("acknowledged", sa.Integer, nullable=False),
    )
    op.create_table(
        "state",
        sa.Column("key", sa.String(200), primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.create_table(
        "set_aside",
        sa.Column("number", serial, primary_key=True),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("payload", sa.LargeBinary, nullable=False),
    )
    if op.get_bind().dialect.name == "postgresql":
        # The planner's statistics would keep samples that a purge cannot reach.
        op.execute("ALTER TABLE events ALTER payload SET STATISTICS 0")
        op.execute(
            "ALTER TABLE set_aside ALTER payload SET STATISTICS 0, ALTER reason SET STATISTICS 0"
        )
