"""Letters and signs that the output's encoding lacks, spelled out. A Windows pipe has no α, β, σ or φ."""

import codecs
import re
import sys
import unicodedata
from typing import Any

from typer.core import TyperCommand, TyperGroup

_SPELL = "escgoal-spell"
_SIGNS = {
    **dict.fromkeys("−–‒₋", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    **{"—": "--", "·": "*", "×": "x", "÷": "/", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->"},
    **{"√": "sqrt", "∞": "inf", "⚠": "(!)", "λ": "lambda"},
}


def spell_out_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_SPELL)


def as_printed(text: str) -> str:
    """The text as standard output will show it, for whatever must know its width."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL).decode(encoding)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    spelled = _spelling(text[at])
    if len(spelled) > 1 and spelled.isalpha():  # βS is two names.
        before = " " if text[at - 1 : at].isascii() and text[at - 1 : at].isalnum() else ""
        after = " " if text[at + 1 : at + 2].isalpha() else ""
        spelled = before + spelled + after
    return spelled, at + 1


def _spelling(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    plain = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    if plain.isascii():
        return f"^{plain}" if unicodedata.decomposition(character).startswith("<super>") else plain
    # Unlike a question mark, its number keeps two names apart.
    return character.encode("ascii", "backslashreplace").decode()


codecs.register_error(_SPELL, _spell)


# Typer writes help to an ASCII stream as UTF-8, past the stream's own handler.
class SpelledCommand(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return as_printed(super().get_help(ctx))


class SpelledGroup(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return as_printed(super().get_help(ctx))
