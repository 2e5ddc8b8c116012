"""The version that stamps every result."""

VERSION = "1.3.0"
