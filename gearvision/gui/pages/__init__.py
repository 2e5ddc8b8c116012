"""The screens of daily work, one in each file."""
