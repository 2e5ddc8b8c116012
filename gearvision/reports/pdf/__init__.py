"""PDF reports and boards."""
