"""The exceptions that Python has no class for."""


class SizeError(MemoryError, ValueError):
    """A dimension is past the limit, whatever memory there is."""


class ConversionError(TypeError, ValueError):
    """Something does not become an array of numbers. Callers of NumPy expect either kind."""
