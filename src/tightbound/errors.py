"""The one exception that users catch."""


class InputError(ValueError):
    """A model, file, checkpoint or argument that cannot be used; the message gives the place and the cause."""
