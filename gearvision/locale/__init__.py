"""The catalogues of the translations, and what collects their English texts from the source."""
