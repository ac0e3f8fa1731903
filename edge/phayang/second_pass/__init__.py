"""The second pass of dictation, which weighs whole phonemes. docs/second-pass.md describes it."""
