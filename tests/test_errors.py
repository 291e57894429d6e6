"""Errors carry messages that can be translated, and leave users' text alone."""

import ast
import json
import pickle
from dataclasses import asdict
from pathlib import Path

import pytest

from reporter import language
from reporter.errors import FailedError, RefusedError
from reporter.language import Language
from reporter.messages import Message, Nn_

ROOT = Path(__file__).resolve().parents[1]
NO_USER = "There is no user %(name)s. `reporter users` shows them."
ERRORS = {
    f"{kind}Error"
    for kind in ("Refused", "Failed", "Tampered", "Deferred", "Server", "Rejected", "Unknown")
}


def is_bare(node):
    """Text written in place, or built from such text, with no ``N_`` around it."""
    match node:
        case ast.JoinedStr():
            return True
        case ast.Constant(str(text)):
            return bool(text)
        case ast.BinOp(left, _, right) | ast.IfExp(_, left, right):
            return is_bare(left) or is_bare(right)
        case ast.Call(ast.Attribute(text, "join" | "format")):
            return is_bare(text)
        case ast.Call(ast.Name("str")):
            return True
    return False


def bare_names(statements):
    assigned = (node for node in statements if isinstance(node, ast.Assign))
    return {ast.unparse(node.targets[0]) for node in assigned if is_bare(node.value)}


def bare_errors(source):
    """The lines that give an error bare text, in place or through a variable."""
    module, lines = ast.parse(source), set()
    for function in (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)):
        names = bare_names([*module.body, *ast.walk(function)])
        for node in ast.walk(function):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in ERRORS:
                lines |= {node.lineno for a in node.args if is_bare(a) or ast.unparse(a) in names}
    return sorted(lines)


@pytest.mark.parametrize(
    "text", ['"No."', 'f"No {x}."', '"-".join(x)', 'x + "."', "str(x)", "bare"]
)
def test_a_bare_string_in_an_error_is_found(text):
    assert bare_errors(f"bare = 'No.'\ndef f(): raise RefusedError({text})") == [2]


def test_no_error_is_raised_with_a_bare_string():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in ROOT.glob("reporter/**/*.py")
        for line in bare_errors(path.read_text("utf-8"))
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("typed", ["severe", "2024-06", "100%(x)s"])
def test_what_a_user_typed_is_neither_translated_nor_reformatted(typed):
    indonesian = Language("id")
    error = RefusedError("%(anything)s", typed, anything=typed)
    assert indonesian.say(error.message) == str(error) == f"{typed}\n{typed}"
    assert indonesian.say(Message("%(bank)s", {"bank": typed})) == typed


def test_an_error_from_another_process_is_translated_with_its_cause():
    cause = RefusedError(NO_USER, name="sent")
    error = pickle.loads(pickle.dumps(FailedError("%(error)s", Message("new data"), error=cause)))
    assert isinstance(error, FailedError)
    assert str(error) == NO_USER % {"name": "sent"} + "\nnew data"
    translated = Language("id").gettext(NO_USER)
    assert translated != NO_USER
    assert Language("id").say(error.message) == translated % {"name": "sent"} + "\ndata baru"


def test_a_stored_message_keeps_its_plural_and_the_message_inside_it():
    text = Nn_("%(count)s bank: %(cause)s", "%(count)s banks: %(cause)s")
    for count, english in ((1, "1 bank: late"), (0, "0 banks: late")):
        stored = json.dumps(asdict(Message(text, {"count": count, "cause": Message("late")})))
        assert str(Message(**json.loads(stored))) == english


def test_a_language_with_three_forms_takes_the_one_its_catalogue_names(tmp_path, monkeypatch):
    (tmp_path / "all.po").write_text(
        'msgid ""\n'
        'msgstr "Plural-Forms: nplurals=3; plural=n==1 ? 0 : n>=2 && n<=4 ? 1 : 2;\\n"\n\n'
        'msgid "bank"\nmsgid_plural "banks"\n'
        'msgstr[0] "banka"\nmsgstr[1] "banky"\nmsgstr[2] "bank"\n'
    )
    monkeypatch.setattr(language, "bundled", lambda *_: tmp_path)
    said = [Language("cs").say(Message(Nn_("bank", "banks"), {"count": n})) for n in (1, 3, 5)]
    assert said == ["banka", "banky", "bank"]
