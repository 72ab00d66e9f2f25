"""Messages for hospital systems."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "outbox",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("hospital", sa.Text, nullable=False),
        sa.Column("drill", sa.Boolean, nullable=False),
        sa.Column("incident", sa.String(40), nullable=False),
        sa.Column("tag", sa.LargeBinary, nullable=False),
        sa.Column("prior_tag", sa.LargeBinary),
        sa.Column("kind", sa.String(3), nullable=False),
        sa.Column("notice", sa.LargeBinary, nullable=False),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("queued_at", sa.BigInteger, nullable=False),
        sa.Column("state", sa.String(12), nullable=False),
        sa.Column("answer", sa.Text),
        sa.Column("sender", sa.String(40)),
        sa.Column("beat", sa.BigInteger, nullable=False),
    )
    op.create_index("outbox_queue", "outbox", ["state", "hospital", "number"])
    op.create_index("outbox_tag", "outbox", ["tag"])
    op.create_index("outbox_prior_tag", "outbox", ["prior_tag"])
