"""What goes wrong, with the messages of the command line."""


class Error(Exception):
    """Any error of ratebound."""

    __module__ = "ratebound"


class InputError(Error, ValueError):
    """The model, a table or an option is wrong. The command line exits with 2."""

    __module__ = "ratebound"


class LimitError(Error, RuntimeError):
    """The accuracy was not reached, or a limit was hit. The command line exits with 1."""

    __module__ = "ratebound"


class Notice(UserWarning):
    """Something that the user should know about a result."""

    __module__ = "ratebound"
