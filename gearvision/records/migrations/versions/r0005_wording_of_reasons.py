"""A record's reason gets its template and arguments, so that History can show it in any language."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("records", sa.Column("reason_wording", sa.Text, nullable=False, server_default=""))
