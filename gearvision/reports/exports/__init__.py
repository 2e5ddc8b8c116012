"""Files for other programs, and the choice among all kinds of export."""
