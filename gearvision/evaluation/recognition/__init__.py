"""The second stage: how many teeth there are, where they lie, and which are damaged."""
