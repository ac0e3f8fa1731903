"""Editing a Raspberry Pi OS image as a file: no root, no loop device."""
