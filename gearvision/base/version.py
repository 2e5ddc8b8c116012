"""The version that stamps every result."""

VERSION = "1.0.0"
