"""The third stage: flank traces, and the pitch, profile, integrated error, runout and sizes that they hold."""
