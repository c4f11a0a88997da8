"""The one exception that users catch."""


class InputError(ValueError):
    """A model, file, checkpoint or argument that cannot be used. The message gives the place and cause."""
