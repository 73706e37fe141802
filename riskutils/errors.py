"""The exceptions and warnings that riskutils raises on purpose."""


class InputError(ValueError):
    """An argument, file or study breaks a rule. The message is one line, fit to show a user."""


class ModelWarning(UserWarning):
    """A model fell back on a substitute estimate for some days."""


class BuildError(RuntimeError):
    """A chapter or the typesetting failed, so no book was made."""
