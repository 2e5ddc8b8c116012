"""Results as text, charts, PDF, CSV and Q-DAS."""
