"""The screens for a laser scan, caliper readings and a close view."""
