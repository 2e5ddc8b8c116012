"""One outline from overlapping views of a gear that is larger than the field. The gear is its own scale."""
