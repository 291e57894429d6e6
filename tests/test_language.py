import pytest

from bankrisk.levels import grade
from reporter.language import Language
from reporter.messages import Message

ENGLISH, INDONESIAN = Language("en"), Language("id")


def test_numbers_and_dates_are_local():
    assert (ENGLISH.number(-1234.5, 1), INDONESIAN.number(-1234.5, 1)) == ("−1,234.5", "−1.234,5")
    assert INDONESIAN.day("2024-08-17") == "17 Agustus 2024"
    assert INDONESIAN.say(Message("Data to %(day)s", {"day": "2024-05"})) == "Data hingga Mei 2024"


def test_nothing_rounds_to_a_negative_zero():
    assert INDONESIAN.number(-0.01, 1) == "0,0"


def test_the_last_days_of_december_keep_their_year():
    assert ENGLISH.day("2024-12-31") == "31 December 2024"


@pytest.mark.parametrize(
    ("value", "printed", "rank"), [(0.3249, "0.32", 0), (0.325, "0.33", 1), (0.635, "0.64", 3)]
)
def test_number_and_colour_agree_and_a_tie_goes_up(value, printed, rank):
    assert (ENGLISH.number(value), grade(value, (0.33, 0.51, 0.64))) == (printed, rank)


@pytest.mark.parametrize("language", [ENGLISH, INDONESIAN])
def test_each_level_has_its_own_letter(language):
    levels = ("normal", "guarded", "elevate", "severe", "no_data")
    assert len({language.letter(level) for level in levels}) == 5


def test_a_percentage_in_a_message_is_rounded_as_the_bulletin_rounds_it():
    message = Message("From %(before)s, by %(size)s%%.", {"before": 1.5, "size": 63.345})
    assert Language("en").say(message) == "From 1.50, by 63.3%."
