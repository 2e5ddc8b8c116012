"""Gears and their attempts, stored outlines, daily checks and the change log.

An earlier capture becomes a gear of its own, as it was counted then, whatever its serial. No earlier value changes.
"""

import json
import zlib

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ABOUT_THE_GEAR = {"helix_differs", "other_objects", "other_section", "outside_standard", "thickness_differs"}


def upgrade() -> None:
    _add_columns()
    _add_tables()
    if op.get_bind().dialect.name == "sqlite":
        op.execute("DROP TRIGGER records_no_update")
        _fill_columns()
        _forbid("records", "UPDATE")
        for table in ("outlines", "checks", "changes"):
            _forbid(table, "UPDATE")
            _forbid(table, "DELETE")


def _add_columns() -> None:
    def add(name: str, kind: sa.types.TypeEngine, default: str | sa.False_ = "", indexed: bool = False) -> None:
        op.add_column("records", sa.Column(name, kind, nullable=False, server_default=default, index=indexed))

    add("gear_id", sa.String(36), indexed=True)
    add("attempt_id", sa.String(36))
    add("kind", sa.String(16))
    add("measured", sa.String(40))
    add("measured_ms", sa.BigInteger(), "0", indexed=True)
    add("doubtful", sa.Boolean(), sa.false())
    add("source_hash", sa.String(64), indexed=True)
    add("scale_id", sa.Text())


def _add_tables() -> None:
    def required(name: str, kind: sa.types.TypeEngine, indexed: bool = False) -> sa.Column:
        return sa.Column(name, kind, nullable=False, index=indexed)

    def who_and_when() -> list[sa.Column]:
        return [
            sa.Column("number", sa.Integer, primary_key=True),
            sa.Column("id", sa.String(36), nullable=False, unique=True),
            required("created", sa.String(40)),
            *(required(name, sa.Text()) for name in ("station", "operator")),
        ]

    op.create_table(
        "outlines",
        sa.Column("record", sa.Integer, sa.ForeignKey("records.number"), primary_key=True),
        required("sensor", sa.String(16)),
        required("document", sa.LargeBinary()),
    )
    op.create_table(
        "checks",
        *who_and_when(),
        required("scale_id", sa.Text(), indexed=True),
        required("verdict", sa.String(16)),
        *(sa.Column(name, sa.Float) for name in ("outer_mm", "inner_mm", "outer_error_um", "inner_error_um")),
        required("tolerance_um", sa.Float()),
        required("simulated", sa.Boolean()),
    )
    op.create_table(
        "changes",
        *who_and_when(),
        required("subject", sa.Text(), indexed=True),
        *(required(name, sa.Text()) for name in ("key", "before", "after")),
    )


def _fill_columns() -> None:
    database = op.get_bind()
    scales = {digest: _scale_id(packed) for digest, packed in database.execute(sa.text("SELECT * FROM conditions"))}
    captures: dict[str, dict] = {}
    listed = "SELECT number, id, parent_id, created, created_ms FROM records ORDER BY number"
    stored = sa.text("SELECT conditions, document FROM results WHERE record = :number")
    update = sa.text(
        "UPDATE records SET gear_id = :capture, attempt_id = :capture, kind = :kind, measured = :measured, "
        "measured_ms = :measured_ms, doubtful = :doubtful, scale_id = :scale_id WHERE number = :number"
    )
    for row in database.execute(sa.text(listed)).all():
        own = {"capture": row.id, "measured": row.created, "measured_ms": row.created_ms}
        captures[row.id] = captures.get(row.parent_id, own)
        digest, document = database.execute(stored, {"number": row.number}).one()
        values = {"kind": "again" if row.parent_id else "capture", "doubtful": _is_doubtful(document)}
        database.execute(update, {**captures[row.id], **values, "scale_id": scales[digest], "number": row.number})


def _scale_id(packed: bytes) -> str:
    scale = _opened(packed).get("scale", {})
    if scale.get("calibration"):
        return scale["calibration"]["id"]
    return f"{scale['pixel_size_um']:g} µm/px" if scale.get("pixel_size_um") else ""


def _is_doubtful(packed: bytes) -> bool:
    """These results have every bump in their values, though it may have been dirt."""
    gears = _opened(packed).get("gears")
    if not gears:
        return True
    has_bump = any(finding["kind"] == "burr" for finding in gears[0]["findings"])
    return has_bump or any(
        each["effect"] != "note" and each["code"] not in _ABOUT_THE_GEAR for each in gears[0]["warnings"]
    )


def _opened(packed: bytes) -> dict:
    """One damaged record must not lock all the others in. It is reported when it is opened."""
    try:
        return json.loads(zlib.decompress(packed))
    except (zlib.error, ValueError):
        return {}


def _forbid(table: str, change: str) -> None:
    op.execute(
        f"CREATE TRIGGER {table}_no_{change.lower()} BEFORE {change} ON {table} "
        "BEGIN SELECT RAISE(ABORT, 'Records never change'); END"
    )
