"""The fourth stage: the uncertainty budget, its terms, and a Monte Carlo check of it."""
