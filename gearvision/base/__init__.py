"""What every layer shares: errors, array helpers, files and text."""
