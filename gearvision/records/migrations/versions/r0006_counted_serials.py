"""A record says whether the station counted its serial, so that a plant can tell two gears with one serial apart."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("records", sa.Column("serial_was_counted", sa.Boolean))
