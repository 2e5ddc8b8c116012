"""Gears with known errors, and the instruments that look at them."""
