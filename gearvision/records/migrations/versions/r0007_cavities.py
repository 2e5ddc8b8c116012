"""A record says what made its gear, and a gear may have dimensions that were typed in."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_VIEWS = [
    f"""
    CREATE VIEW {name}_v2 AS
    SELECT v.*, r.cavity, r.machine, r.tool FROM {name}_v1 v JOIN records r ON r.id = v.record_id
    """
    for name in ("gears", "readings")
]


def upgrade() -> None:
    for name in ("cavity", "machine", "tool"):
        op.add_column("records", sa.Column(name, sa.Text, nullable=False, server_default=""))
    op.create_index("newest_of_a_part", "records", ["part", "measured_ms"])
    op.create_table(
        "typed_values",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("id", sa.String(36), nullable=False, unique=True),
        sa.Column("created", sa.String(40), nullable=False),
        sa.Column("operator", sa.Text, nullable=False),
        sa.Column("gear_id", sa.String(36), nullable=False, index=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("value", sa.Float),
    )
    if op.get_bind().dialect.name == "postgresql":
        for view in _VIEWS:
            op.execute(view)
