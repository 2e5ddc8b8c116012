"""What several stations need to share their records: marks of what was sent, published parts, and the stable views."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

# Spreadsheets depend on these two. A column may be added at the end; anything else needs a view of another name.
_GEARS = """
CREATE VIEW gears_v1 AS
SELECT r.gear_id, r.id AS record_id, to_timestamp(r.measured_ms / 1000.0) AS measured, r.station, r.operator,
       r.part, r.batch, r.serial, r.verdict, r.reason,
       (SELECT count(*) FROM records a WHERE a.gear_id = r.gear_id AND a.kind <> 'again') AS attempts,
       r.doubtful, r.simulated
FROM records r
WHERE r.study = ''
  AND NOT EXISTS (SELECT FROM voids v WHERE v.record = r.number)
  AND NOT EXISTS (
      SELECT FROM records later
      WHERE later.gear_id = r.gear_id AND (later.measured_ms, later.number) > (r.measured_ms, r.number)
        AND NOT EXISTS (SELECT FROM voids v WHERE v.record = later.number))
"""
_READINGS = """
CREATE VIEW readings_v1 AS
SELECT g.gear_id, g.record_id, g.measured, g.station, g.part, g.batch, g.serial, g.doubtful, g.simulated,
       one ->> 0 AS characteristic, one ->> 1 AS side, one ->> 2 AS unit,
       CAST(one ->> 3 AS double precision) AS value, CAST(one ->> 4 AS double precision) AS uncertainty,
       CAST(one ->> 5 AS double precision) AS lower_limit, CAST(one ->> 6 AS double precision) AS upper_limit
FROM gears_v1 g
JOIN records r ON r.id = g.record_id
JOIN results s ON s.record = r.number
CROSS JOIN LATERAL json_array_elements(CAST(s.readings AS json)) AS one
"""


def upgrade() -> None:
    op.create_table(
        "marks",
        sa.Column("plant", sa.Text, primary_key=True),
        sa.Column("subject", sa.Text, primary_key=True),
        sa.Column("number", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "published_parts",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("created", sa.String(40), nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("station", "operator", "name", "revision", "document")),
        sa.UniqueConstraint("name", "revision", name="one_part_a_revision"),
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(_GEARS)
        op.execute(_READINGS)
