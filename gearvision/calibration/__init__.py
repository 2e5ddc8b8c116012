"""The map from pixels to millimetres, and how it is found and checked."""
