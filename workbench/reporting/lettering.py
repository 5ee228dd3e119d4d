"""A character in LaTeX, by commands in ASCII that need no package. In braces, they suit BibTeX too."""

from __future__ import annotations

import re
import unicodedata

_ASCII = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
}
# The default font has these...
_NAMED = {
    **{"ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ß": "ss"},
    **{"\u1e9e": "SS", "\u0131": "i", "\u0237": "j", "¡": "textexclamdown", "¿": "textquestiondown"},
    **{"\u2013": "textendash", "\u2014": "textemdash", "\u2212": "textendash", "…": "dots", "§": "S", "†": "dag"},
    **{"\u2018": "textquoteleft", "\u2019": "textquoteright", "\u02bc": "textquoteright"},
    **{"“": "textquotedblleft", "”": "textquotedblright"},
}
# ...and these come from that of the T1 encoding, which LaTeX always knows.
_IN_T1 = {
    **{"đ": "dj", "Đ": "DJ", "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "ŋ": "ng", "Ŋ": "NG"},
    **{"«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase", "\u201a": "quotesinglbase"},
}
_IN_MATH = {"≤": "le", "≥": "ge", "\u00d7": "times", "±": "pm", "·": "cdot"}
_SYMBOLS = {
    **{character: rf"\{name}" for character, name in _NAMED.items()},
    **{character: rf"\UseTextSymbol{{T1}}{{\{name}}}" for character, name in _IN_T1.items()},
    **{character: rf"\ensuremath{{\{name}}}" for character, name in _IN_MATH.items()},
    **{"\u2010": "-", "\u2011": "-", "\u0138": r"\textsc{k}"},
}
# By Unicode's name of the combining mark: the accent for text, if there is one, and for mathematics.
_ABOVE = {
    "GRAVE ACCENT": (r"\`", r"\grave"),
    "ACUTE ACCENT": (r"\'", r"\acute"),
    "CIRCUMFLEX ACCENT": (r"\^", r"\hat"),
    "TILDE": (r"\~", r"\tilde"),
    "MACRON": (r"\=", r"\bar"),
    "BREVE": (r"\u", r"\breve"),
    "DOT ABOVE": (r"\.", r"\dot"),
    "DIAERESIS": (r"\"", r"\ddot"),
    "RING ABOVE": (r"\r", r"\mathring"),
    "CARON": (r"\v", r"\check"),
    "DOUBLE ACUTE ACCENT": (r"\H", r"\mathaccent125"),
    "HOOK ABOVE": ("", r"\mathaccent39"),  # No standard font has it; an apostrophe stands in.
}
_ELSEWHERE = {
    "CEDILLA": r"\c{%s}",
    "DOT BELOW": r"\d{%s}",
    "MACRON BELOW": r"\b{%s}",
    "COMMA BELOW": r"\textcommabelow{%s}",
    "OGONEK": r"\UseTextAccent{T1}{\k}{%s}",
    "HORN": r"\mbox{%s\kern-.15em'}",
    "INVERTED BREVE": r"\newtie{%s}",
    "DOUBLE GRAVE ACCENT": r"\mbox{\rlap{\kern-.15em\`{}}\`{%s}}",
    **{
        f"{name} BELOW": rf"\mbox{{\rlap{{\raisebox{{-1.9ex}}{{{_ABOVE[name][0]}{{}}}}}}%s}}"
        for name in ("CIRCUMFLEX ACCENT", "TILDE", "BREVE", "DIAERESIS")
    },
    "RING BELOW": r"\mbox{\rlap{\raisebox{-1.9ex}{\r{}}}%s}",
}


def _plain(character: str) -> str | None:
    if character.isascii():
        return _ASCII.get(character, character)
    if struck := re.fullmatch(r"LATIN (SMALL|CAPITAL) LETTER ([A-Z]) WITH STROKE", unicodedata.name(character, "")):
        letter = struck[2].lower() if struck[1] == "SMALL" else struck[2]
        return _SYMBOLS.get(character, rf"\mbox{{\rlap{{\raisebox{{.5ex}}{{-}}}}{letter}}}")
    return _SYMBOLS.get(character)


def _accented(letter: str, marks: str) -> str | None:
    names = [unicodedata.name(mark, "").removeprefix("COMBINING ") for mark in marks]
    above, elsewhere = [name for name in names if name in _ABOVE], [name for name in names if name in _ELSEWHERE]
    text = rf"\{letter}" if letter in "ij" and above else _plain(letter)
    if text is None or not letter.isalpha() or len(above) + len(elsewhere) < len(names):
        return None
    if len(above) == 1 and _ABOVE[above[0]][0]:
        text = f"{_ABOVE[above[0]][0]}{{{text}}}"
    elif above:  # Only mathematics stacks accents.
        text = rf"\mbox{{{text}}}"
        for name in above:
            text = f"{_ABOVE[name][1]}{{{text}}}"
        text = rf"\ensuremath{{{text}}}"
    for name in elsewhere:
        text = _ELSEWHERE[name] % text
    return text


def _cluster(cluster: str) -> str:
    decomposed = unicodedata.normalize("NFD", cluster)
    first, marks = decomposed[0], decomposed[1:]
    text = _accented(first, marks) if marks else _plain(first)
    if text is not None:
        return text if cluster.isascii() else f"{{{text}}}"
    # A ligature or a digraph is its letters. A superscript is not its digit.
    composed, letters = unicodedata.normalize("NFC", cluster), unicodedata.normalize("NFKC", cluster)
    if letters != composed and unicodedata.name(first, "").startswith(("LATIN SMALL", "LATIN CAPITAL")):
        return "".join(typeset(letters))
    return "".join(f"(U+{ord(each):04X})" for each in composed)


def typeset(word: str) -> list[str]:
    """Each character, with its accents. One that pdfLaTeX would stop at is given by its number."""
    clusters: list[str] = []
    for character in word:
        if clusters and unicodedata.combining(character):
            clusters[-1] += character
        else:
            clusters.append(character)
    return list(map(_cluster, clusters))
