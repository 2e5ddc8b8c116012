"""The QA lead's screens: the batch, the records and their reports."""
