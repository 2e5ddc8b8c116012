"""Teeth that are not involute, against their drawing."""
