"""Other voices, rooms, noises and microphones for the training speech."""
