class Refused(Exception):
    """The site cannot be built. The message says why, and what to do."""
