"""The rules of a working day, without Qt. The window, the commands and a line controller ask, and show the answers.

`Station.inspect` in `station.py` is the only way to a result that may be stored. Three rules hold throughout:

1. Read, do not remember. Each request takes a fresh snapshot of the files.
2. No stand-ins. A part, calibration or setting that is missing, unreadable or ambiguous is an obstacle.
3. Write only what changed, under a lock, into the file as it is now. What could not be saved is tried again.
"""
