"""The long-running programs: `phayang listen` and `phayang serve`."""
