"""The one exception that marks a user's mistake."""


class UserError(ValueError):
    """Bad input or settings. The message names the file, the cause and the cure.

    Commands and jobs print it without a traceback. Any other exception is a bug.
    """
