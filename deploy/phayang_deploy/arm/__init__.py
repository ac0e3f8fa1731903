"""Running the cross-compiled core under QEMU, to compare its results and to count its instructions."""
