"""Sound on its way in: files and microphones, brought to 16 kHz mono."""
