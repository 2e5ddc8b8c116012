"""Offset laser scans: reading, conversion, planning and helix."""
