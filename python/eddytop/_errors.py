"""What the package raises and warns of."""


class Error(Exception):
    """A file or a setting cannot be used. The message is the one that the program prints."""


class MissingFileError(Error, FileNotFoundError):
    """A recording does not exist."""


class DataWarning(UserWarning):
    """Data were lost, or a figure is doubtful."""
