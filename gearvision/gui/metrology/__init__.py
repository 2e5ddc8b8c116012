"""The metrologist's screens: readiness, camera, calibration, the daily check and studies."""
