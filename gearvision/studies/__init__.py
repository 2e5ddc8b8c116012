"""Studies that prove a station capable."""
