"""Runs on the device, as root, in an unpacked bundle. It may use nothing but Python's standard library."""
