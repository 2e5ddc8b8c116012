"""What a plant needs to order two stations' attempts on one gear without trusting either's clock."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# A record that is not void, and that no other such record of its gear is known to follow.
_IS_LAST = """
NOT EXISTS (SELECT FROM voids v WHERE v.record = {0}.number)
AND NOT EXISTS (
    SELECT FROM records later
    WHERE later.gear_id = {0}.gear_id
      AND CASE WHEN later.origin = {0}.origin THEN (later.measured_ms, later.number) > ({0}.measured_ms, {0}.number)
               ELSE later.earliest_ms > {0}.arrived_ms END
      AND NOT EXISTS (SELECT FROM voids v WHERE v.record = later.number))
"""
_RANK = "CASE {0}.verdict WHEN 'fail' THEN 3 WHEN 'undecided' THEN 2 WHEN 'pass' THEN 0 ELSE 1 END"
_RIVALS = f"""
SELECT FROM records rival
WHERE rival.gear_id = r.gear_id AND rival.origin <> r.origin AND {_IS_LAST.format("rival")}
"""
_GEARS = f"""
CREATE OR REPLACE VIEW gears_v1 AS
SELECT r.gear_id, r.id AS record_id, to_timestamp(r.measured_ms / 1000.0) AS measured, r.station, r.operator,
       r.part, r.batch, r.serial, r.verdict, r.reason,
       (SELECT count(*) FROM records a WHERE a.gear_id = r.gear_id AND a.kind <> 'again') AS attempts,
       r.doubtful, r.simulated
FROM records r
WHERE r.study = ''
  AND {_IS_LAST.format("r")}
  AND NOT EXISTS (
      {_RIVALS}
        AND ({_RANK.format("rival")}, rival.measured_ms, rival.number) > ({_RANK.format("r")}, r.measured_ms, r.number))
"""
_DISPUTED = f"""
CREATE VIEW disputed_gears_v1 AS
SELECT g.gear_id, g.record_id, g.part, g.batch, g.serial, g.verdict
FROM gears_v1 g
JOIN records r ON r.id = g.record_id
WHERE EXISTS ({_RIVALS} AND rival.verdict IS DISTINCT FROM r.verdict)
"""


def upgrade() -> None:
    op.add_column("records", sa.Column("clock_zero_ms", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column("records", sa.Column("origin", sa.Text, nullable=False, server_default=""))
    for name in ("earliest_ms", "arrived_ms"):
        op.add_column("records", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    if op.get_bind().dialect.name == "postgresql":
        # Of what a plant already holds, only the station is known, and that it was captured by now.
        op.execute("UPDATE records SET origin = station, arrived_ms = extract(epoch FROM clock_timestamp()) * 1000")
        op.execute(_GEARS)
        op.execute(_DISPUTED)
