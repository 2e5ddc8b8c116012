"""The screens that set a station up: its parts, its settings and its plant."""
