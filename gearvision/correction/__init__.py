"""Advice for a toolmaker: what makes the gears deviate, and the next cavity. It is never part of a verdict."""
