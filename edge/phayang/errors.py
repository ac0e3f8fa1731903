"""The one exception that callers need to catch."""


class PhayangError(Exception):
    """Bad input. The message names the file, the cause and the remedy, and can be shown to a user as it is."""
