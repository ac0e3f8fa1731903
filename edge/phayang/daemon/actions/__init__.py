"""What happens when a command is heard: one file for each kind of action."""
