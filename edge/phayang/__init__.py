"""Thai speech recognition that runs offline on a Raspberry Pi."""
