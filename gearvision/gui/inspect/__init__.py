"""The operator's screens: measuring, and a result in full."""
