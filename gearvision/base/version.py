"""The version that stamps every result."""

VERSION = "1.2.0"
