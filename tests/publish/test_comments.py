import pytest

from reporter.publish.comments import as_text


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ("**Watch** the\n*queue*, `now`.", "Watch the queue, now."),
        (
            "# Risks\n\nTwo:\n\n- runs\n  - small\n- rates",
            "Risks\nTwo:\n• runs\n   • small\n• rates",
        ),
        ("3. third\n4. fourth", "3. third\n4. fourth"),
        ("2 * 3 < 7 &amp; <b>x</b>", "2 * 3 < 7 & <b>x</b>"),
        ("", ""),
    ],
)
def test_a_comment_in_a_cell_keeps_its_words_and_loses_its_marks(markdown, text):
    assert as_text(markdown) == text
