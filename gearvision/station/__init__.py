"""The rules of a working day, without Qt. The window, the commands and a line controller ask, and show the answers.

- `desk`, `settings_file`: the settings, parts and calibration, and what they and the daily checks bar.
- `working_day`, `tickets`, `cleaning`: which part and which gear a capture is of; scans, serials and retests.
- `filing`: the same for results from files and tools.
- `outbox`, `owed`, `auto_reports`: storing in the order of capture, and whatever is still owed.
- `saved`, `support`: the whole station as one file, and the file for support.
"""
