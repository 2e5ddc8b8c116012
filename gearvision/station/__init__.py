"""The rules of a working day, without Qt."""
