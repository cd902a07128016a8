"""The parts of `trapmat.torch`."""
