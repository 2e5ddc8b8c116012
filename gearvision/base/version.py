"""The version that stamps every result."""

VERSION = "1.1.0"
