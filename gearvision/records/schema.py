"""The tables as they are today. A change here needs a migration, and a test holds the two together."""

from sqlalchemy import BigInteger, Boolean, Column, ForeignKey, Integer, LargeBinary, MetaData, String, Table, Text

REVISION = "0001"
metadata = MetaData()

# What History lists and filters. The bulk is kept apart so that these rows stay small.
records = Table(
    "records",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("created", String(40), nullable=False),
    Column("created_ms", BigInteger, nullable=False, index=True),
    Column("station", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("part", Text, nullable=False, index=True),
    Column("batch", Text, nullable=False, index=True),
    Column("serial", Text, nullable=False, index=True),
    Column("study", Text, nullable=False),
    Column("verdict", String(16)),
    Column("reason", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("parent_id", String(36), ForeignKey("records.id"), index=True),
)

# Many records share one part and calibration, which are stored once under their hash.
conditions = Table(
    "conditions",
    metadata,
    Column("hash", String(64), primary_key=True),
    Column("document", LargeBinary, nullable=False),
)

results = Table(
    "results",
    metadata,
    Column("record", Integer, ForeignKey("records.number"), primary_key=True),
    Column("conditions", String(64), ForeignKey("conditions.hash"), nullable=False),
    Column("readings", Text, nullable=False),
    Column("document", LargeBinary, nullable=False),
)

images = Table(
    "images",
    metadata,
    Column("record", Integer, ForeignKey("records.number"), primary_key=True),
    Column("placement", Text, nullable=False),
    Column("png", LargeBinary, nullable=False),
)

voids = Table(
    "voids",
    metadata,
    Column("record", Integer, ForeignKey("records.number"), primary_key=True),
    Column("reason", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("created", String(40), nullable=False),
)
