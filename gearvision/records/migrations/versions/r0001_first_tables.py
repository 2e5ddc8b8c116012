"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    def required(name: str, kind: sa.types.TypeEngine, indexed: bool = False) -> sa.Column:
        return sa.Column(name, kind, nullable=False, index=indexed)

    def of_record() -> sa.Column:
        return sa.Column("record", sa.Integer, sa.ForeignKey("records.number"), primary_key=True)

    text, time, blob = sa.Text(), sa.String(40), sa.LargeBinary()
    op.create_table(
        "records",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("id", sa.String(36), nullable=False, unique=True),
        required("created", time),
        required("created_ms", sa.BigInteger(), indexed=True),
        *(required(name, text) for name in ("station", "operator")),
        *(required(name, text, indexed=True) for name in ("part", "batch", "serial")),
        required("study", text),
        sa.Column("verdict", sa.String(16)),
        required("reason", text),
        required("simulated", sa.Boolean()),
        sa.Column("parent_id", sa.String(36), sa.ForeignKey("records.id"), index=True),
    )
    op.create_table("conditions", sa.Column("hash", sa.String(64), primary_key=True), required("document", blob))
    conditions = sa.Column("conditions", sa.String(64), sa.ForeignKey("conditions.hash"), nullable=False)
    op.create_table("results", of_record(), conditions, required("readings", text), required("document", blob))
    op.create_table("images", of_record(), required("placement", text), required("png", blob))
    op.create_table(
        "voids", of_record(), required("reason", text), required("operator", text), required("created", time)
    )
    if op.get_bind().dialect.name == "sqlite":
        for table in ("records", "conditions", "results", "voids"):
            for change in ("UPDATE", "DELETE"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{change.lower()} BEFORE {change} ON {table} "
                    "BEGIN SELECT RAISE(ABORT, 'Records never change'); END"
                )
