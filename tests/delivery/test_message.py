import datetime as dt
import shutil
from email import message_from_bytes, policy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reporter.delivery.message import compose
from reporter.service import making, signoff
from reporter.settings.service import SmtpSettings
from tests.service.rig import BOARD, NORMAL

HEADERS = {"From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted", "MIME-Version"}
ENCODED = "=?utf-8?q?x=0D=0ABcc:_other@example.org?="
PIECES = [ENCODED, "\r\n", "\n\n", "\u2028", "\x85", "\0", "Bcc: other@example.org", "=", "?"]
PIECES += ['"', "\\", ",", ";", "<other@example.org>", "(", " ", "é", "Gubernur, S.E.", "w" * 45]
texts = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=8).map("".join)


def parsed(name, subject):
    raw = compose(
        SmtpSettings(sender="stability@example.org", sender_name=name),
        to=BOARD,
        name=name,
        subject=subject,
        text="Body\n.\nend",
        identifier="<one@example.org>",
        date=dt.datetime(2024, 7, 10, tzinfo=dt.UTC),
    )
    assert raw.isascii()
    assert raw.count(b"\n") == raw.count(b"\r\n") == raw.count(b"\r")
    assert max(map(len, raw.splitlines())) <= 998
    return message_from_bytes(raw, policy=policy.default)


def assert_headers_intact(mail):
    assert sorted(name for name in mail if not name.startswith("Content-")) == sorted(HEADERS)
    assert [address.addr_spec for address in mail["To"].addresses] == [BOARD]
    assert [address.addr_spec for address in mail["From"].addresses] == ["stability@example.org"]
    assert all(str(value).isprintable() for value in mail.values())


@settings(max_examples=120)
@given(texts, texts)
def test_no_name_or_subject_can_alter_a_header(name, subject):
    mail = parsed(name[:100], subject)
    assert_headers_intact(mail)
    assert mail.get_content() == "Body\n.\nend"


@pytest.mark.parametrize("name", ["Kepala Departemen, S.E., M.B.A.", "Département, " * 5 + "é"])
def test_honest_names_and_subjects_arrive_as_written(name):
    mail = parsed(name, f"{name} — Juni 2024")
    assert mail["To"].addresses[0].display_name == name
    assert mail["Subject"] == f"{name} — Juni 2024"


def test_hostile_settings_and_reasons_reach_the_server_as_text(rig):
    hostile = f"{ENCODED}\rBcc: other@example.org"
    rig.configure(
        smtp={"sender_name": f"{hostile}\n"},
        report={"institution": hostile},
        recipients=[{"email": BOARD, "name": f"\n{hostile}"}],
    )
    making.regenerate(rig.context(), "2024-06", f"{hostile}\r\n\r\n")
    signoff.approve(rig.context(), "2024-06", reason=hostile)
    assert rig.command("send", "2024-06", "--reason", hostile).returncode == 0
    (mail,) = rig.mailbox.mails
    assert mail.recipients == [BOARD]
    assert_headers_intact(mail.message)


def test_an_address_keeps_its_case_even_for_a_reader_who_has_left(rig):
    written = "Board.Secretary@example.org"
    for recipients in ([{"email": written, "name": "Board"}, {"email": written.lower()}], []):
        rig.configure(recipients=recipients)
        making.regenerate(rig.context(), "2024-06", "Why")
        signoff.approve(rig.context(), "2024-06")
        signoff.send(rig.context(), "2024-06")
    assert [mail.recipients for mail in rig.mailbox.mails] == [[written]] * 2
    assert rig.mailbox.mails[0].message["To"] == f"Board <{written}>"


def test_an_edition_that_is_made_again_has_the_same_id_unless_its_figures_differ(rig):
    rig.configure(delivery={"approval": False})
    for day, figure in ((10, NORMAL), (11, NORMAL), (12, NORMAL + 0.01)):
        rig.figures("2024-06", {"2024-06": figure})
        rig.tick(f"2024-07-{day}T07:00")
        shutil.rmtree(rig.workspace.state)
        shutil.rmtree(rig.workspace.outputs)
    first, again, other = (mail.message["Message-ID"] for mail in rig.mailbox.mails)
    assert first == again != other
