"""The records of several stations in one PostgreSQL database."""
