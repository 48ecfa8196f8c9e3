"""No sentence about a picture goes without a test, and no quotation outlives its sentence."""

import runpy
from pathlib import Path

import pytest

import claims
from project import LESSONS


def quotations(path):
    module = runpy.run_path(Path(__file__).with_name(f"test_{path.stem[3:]}.py"))
    marks = [
        mark
        for test in module.values()
        for mark in getattr(test, "__dict__", {}).get("pytestmark", [])
    ]
    quoted = [mark.kwargs for mark in [*marks, module["NOT_CLAIMS"]] if mark.name == "claim"]
    return {
        place: [words for each in quoted for words in each[place]] for place in claims.texts(path)
    }


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_every_sentence_about_a_picture_is_quoted(path):
    quotes = quotations(path)
    assert claims.missing(path, quotes) == []
    left = claims.unquoted(path, quotes)
    assert not left, "quote each in a test, or in NOT_CLAIMS:\n" + "\n".join(left)


def test_a_sentence_that_loses_its_quotation_is_noticed():
    quotes, words = quotations(LESSONS[0]), "Each adds the same 2.917"
    quotes["lesson"].remove(words)
    (left,) = claims.unquoted(LESSONS[0], quotes)
    assert words in left


def test_a_quotation_that_loses_its_sentence_is_noticed():
    quotes = {"lesson": ["Each adds the same 2.917", "Each adds the same 3"]}
    assert claims.missing(LESSONS[0], quotes) == ["Each adds the same 3"]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("18,500", 18_500),
        ("18{,}500", 18_500),
        ("-2.891", -2.891),
        ("27/16", 1.6875),
        ("10^4", 1e4),
        ("3 \\times 10^{-14}", 3e-14),
        ("3.6 million", 3.6e6),
        ("Three quarters", 0.75),
    ],
)
def test_a_number_is_read_as_it_is_written(written, value):
    assert claims.said([f"It is ${written}$."], "is $#$") == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize("pattern", ["# of them", "# are"])
def test_a_number_that_is_absent_or_ambiguous_is_not_read(pattern):
    with pytest.raises(AssertionError, match="is in the quotations"):
        claims.said(["2 are red, and 3 are blue"], pattern)


@pytest.mark.parametrize("false_at", [{1}, {2, 3, 5, 8, 13, 20}])
def test_what_fails_at_the_first_seed_or_at_six_of_twenty_is_not_usual(false_at):
    assert claims.usually(lambda seed: seed not in false_at - {1, 20})
    with pytest.raises(AssertionError, match="it is false"):
        claims.usually(lambda seed: seed not in false_at)
