"""The gear on the drawing: geometry, standards, identification and part files."""
