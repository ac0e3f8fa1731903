"""`phayang serve`: the Wyoming protocol, through which Home Assistant uses a recogniser."""
