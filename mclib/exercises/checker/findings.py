"""What was found wrong at one setting, and which cause several such findings confirm."""

from collections.abc import Mapping

from mclib.exercises.checker.verdict import Picture

# Each suspected cause, and whether what came back is what it would give. The likelier come first.
# A cause that this setting cannot test is left out.
Signs = Mapping[str, object]


class Wrong(Exception):
    """A headline and the evidence for it.

    `cause` is for what was seen outright. What is only inferred belongs in `signs`, and is named
    if another setting bears it out. Failing both, the student is asked the question `ask`.
    """

    def __init__(
        self,
        headline: str,
        *details: str,
        cause: str | None = None,
        signs: Signs | None = None,
        ask: str | None = None,
        picture: Picture | None = None,
    ) -> None:
        self.headline, self.details, self.picture = headline, list(details), picture
        self.cause, self.signs, self.ask = cause, signs or {}, ask


def diagnosis(failures: list[Wrong], settings: int) -> tuple[Wrong, str | None]:
    """The failure to show, which is the first that can be explained, and what to say of it."""
    for wrong in failures:
        confirmed = (why for why in wrong.signs if _confirmed(why, failures))
        if cause := wrong.cause or next(confirmed, None):
            return wrong, f"Likely cause: {cause}"
    first = failures[0]
    suspects = [why for why, matches in first.signs.items() if matches]
    if suspects and settings <= 1:  # nothing could have confirmed it, or refuted it
        return first, f"Could this be why: {suspects[0].rstrip('.?')}?"
    return first, first.ask


def _confirmed(why: str, failures: list[Wrong]) -> bool:
    """One match may be a coincidence. It must match twice, and wherever it was tried."""
    matches = [wrong.signs[why] for wrong in failures if why in wrong.signs]
    return len(matches) >= 2 and all(matches)
