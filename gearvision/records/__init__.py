"""Stored results, their statistics and gauge studies."""
