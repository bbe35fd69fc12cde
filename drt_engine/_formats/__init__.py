"""The project's own file formats. Input is validated here, once."""
