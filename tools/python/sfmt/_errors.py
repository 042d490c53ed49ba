"""The exceptions that Python has none for."""


class Error(Exception):
    """A file cannot be used."""


class DamagedError(Error):
    """The file is damaged, cut short, or no sfmt file."""


class UnsupportedError(Error):
    """The file or the column needs a newer sfmt."""
