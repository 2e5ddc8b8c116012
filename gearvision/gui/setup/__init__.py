"""The screens behind the PIN: parts, camera, calibration and station."""
