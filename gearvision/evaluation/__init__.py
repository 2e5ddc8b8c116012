"""From points in millimetres to deviations, uncertainty and a verdict."""
