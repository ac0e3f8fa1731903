"""Thai text: normalising, pronunciation, number words and the syllable inventory."""
