"""The tables as they are today. A change here needs a migration, and a test holds the two together."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
    false,
)

from gearvision.gear.entries import MAKERS

REVISION = "0007"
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
    Column("part", Text, nullable=False, index=True),
    Column("batch", Text, nullable=False, index=True),
    Column("serial", Text, nullable=False, index=True),
    Column("operator", Text, nullable=False),
    Column("study", Text, nullable=False),
    Column("verdict", String(16)),
    Column("reason", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("parent_id", String(36), ForeignKey("records.id"), index=True),
    # A column that is added to filled rows needs a default. No row keeps it.
    Column("gear_id", String(36), nullable=False, server_default="", index=True),
    Column("attempt_id", String(36), nullable=False, server_default=""),
    Column("kind", String(16), nullable=False, server_default=""),
    Column("measured", String(40), nullable=False, server_default=""),
    Column("measured_ms", BigInteger, nullable=False, server_default="0", index=True),
    Column("doubtful", Boolean, nullable=False, server_default=false()),
    Column("source_hash", String(64), nullable=False, server_default="", index=True),
    Column("scale_id", Text, nullable=False, server_default=""),
    Column("clock_zero_ms", BigInteger, nullable=False, server_default="0"),
    # Only a plant fills these in: the station's database that a record came from, and between which two of the
    # server's times it was captured.
    Column("origin", Text, nullable=False, server_default=""),
    Column("earliest_ms", BigInteger, nullable=False, server_default="0"),
    Column("arrived_ms", BigInteger, nullable=False, server_default="0"),
    Column("reason_wording", Text, nullable=False, server_default=""),  # as JSON; empty in a record of 1.0 or 1.1
    Column("serial_was_counted", Boolean),  # not known of a record of 1.2 or older
    *(Column(key, Text, nullable=False, server_default="") for key in MAKERS),
    Index("newest_of_a_part", "part", "measured_ms"),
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

# What the sensor gave: edges, contours or scans. Unlike the image, it is never pruned.
outlines = Table(
    "outlines",
    metadata,
    Column("record", Integer, ForeignKey("records.number"), primary_key=True),
    Column("sensor", String(16), nullable=False),
    Column("document", LargeBinary, nullable=False),
)

checks = Table(
    "checks",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("created", String(40), nullable=False),
    Column("station", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("scale_id", Text, nullable=False, index=True),
    Column("verdict", String(16), nullable=False),
    Column("outer_mm", Float),
    Column("inner_mm", Float),
    Column("outer_error_um", Float),
    Column("inner_error_um", Float),
    Column("tolerance_um", Float, nullable=False),
    Column("simulated", Boolean, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("created", String(40), nullable=False),
    Column("station", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("subject", Text, nullable=False, index=True),
    Column("key", Text, nullable=False),
    Column("before", Text, nullable=False),
    Column("after", Text, nullable=False),
)

# Dimensions that somebody measured by other means. A gear's newest row of a name holds, and no value takes it back.
typed_values = Table(
    "typed_values",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("created", String(40), nullable=False),
    Column("operator", Text, nullable=False),
    Column("gear_id", String(36), nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("value", Float),
)

# How far each of a station's tables has been sent to each plant, and which of its parts it has taken from there.
marks = Table(
    "marks",
    metadata,
    Column("plant", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("number", BigInteger, nullable=False),
)

# Only a plant has rows here. Each is a part file.
published_parts = Table(
    "published_parts",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("created", String(40), nullable=False),
    Column("station", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("revision", Text, nullable=False),
    Column("document", Text, nullable=False),
    UniqueConstraint("name", "revision", name="one_part_a_revision"),
)
