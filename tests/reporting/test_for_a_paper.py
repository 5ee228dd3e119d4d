import importlib.util
import re
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

import workbench
from workbench.reporting import latex

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
HOSTILE = "\\input{x} 50% $_& {\u6f22 \u00d6sterg\u00e5rd " + "w" * 20


def compiled(*files, preamble=""):
    """The log of an article that holds these files."""
    body = "\n".join(rf"\input{{{name}}}" for name in files)
    Path("paper.tex").write_text(rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}")
    for _ in range(2):
        ran = subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True, stdin=subprocess.DEVNULL)
        assert ran.returncode == 0, ran.stdout[-2000:]
    return Path("paper.log").read_text(errors="replace")


@needs_tex
@pytest.mark.parametrize(
    "line",
    [
        "table -q 2 -n 6..16",
        "table -q 9 -n 18..19 -d 4",
        "table -q 2,9 -n 7..12 -d 4 --table own.csv --columns q,n,k,size,polynomial,method,lower,lower_source,verdict",
        "atlas -q 2 --box 4x4 --engine construct",
    ],
)
def test_tables_compile_and_fit_the_page(cli, shipped_library, line):
    Path("own.csv").write_text(f'q,n,d,k,lower,source\n2,7,4,3,380,"{HOSTILE}"\n')
    assert cli(line, "--out", "t.tex").status == 0
    assert not re.findall(r"Overfull.*|.*undefined.*", compiled("t"))


# Latin-1, Latin Extended-A, and the accented letters of the later blocks.
LATIN = [
    chr(each) for each in (*range(0xC0, 0x180), *range(0x1F8, 0x21C), *range(0x1E00, 0x1E9A), *range(0x1EA0, 0x1EFA))
]
LATIN = list(filter(str.isalpha, LATIN))


@pytest.mark.parametrize("name", ["t.tex", "t.bib"])
def test_names_keep_their_letters(cli, name):
    source = "H\u00f8holdt, Gau\u00df, \u0141uczak \u2013 O\u2019Brien, Erd\u0151s, Mart\u00ednez \\o"
    Path("own.csv").write_text(f'q,n,d,k,lower,source\n2,7,4,3,340,"{source}"\n', "utf-8")
    assert cli("table -q 2 -n 7 -d 4 -k 3 --table own.csv --out", name).status == 0
    assert (
        r"H{\o}holdt, Gau{\ss}, {\L}uczak {\textendash} O{\textquoteright}Brien, Erd{\H{o}}s, Mart{\'{\i}}nez "
        r"\textbackslash{}o"
    ) in Path(name).read_text("ascii")


def test_every_latin_letter_has_a_command_however_it_is_composed():
    for letter in LATIN:
        assert "U+" not in latex.escape(letter) and latex.escape(letter).isascii(), letter
        assert latex.escape(unicodedata.normalize("NFD", letter)) == latex.escape(letter)
    assert latex.escape("\\\u0301 x\u00b2 \uff3c") == "(U+005C)(U+0301) x(U+00B2) (U+FF3C)"


@needs_tex
def test_every_latin_letter_compiles(cli):
    Path("letters.tex").write_text(latex.escape(" ".join(LATIN)))
    assert "Missing character" not in compiled("letters")


@needs_tex
def test_drawings_compile(cli):
    cli("draw --rows 6,4,4,4,4 --delta 3 --out a.tikz")
    cli("draw --out b.tex --vector", "10" * 32)
    cli("ferrers -q 2 --rows 3,2,1 --delta 2 --out c.tikz")
    assert "Overfull" not in compiled("a.tikz", "b", "c.tikz", preamble=r"\usepackage{tikz}\parindent0pt\raggedright")
    assert (Path("a.tikz").read_text().count(r"\fill"), Path("a.tikz").read_text().count("circle")) == (12, 22)


def test_cited_values_have_references_and_ours_have_none(cli, shipped_library):
    cli("table -q 2 -n 7 -d 4 -k 3 --out t.tex")
    cli("table -q 2 -n 7 -d 4 -k 3 --out t.bib")
    text = Path("t.tex").read_text()
    keys = set(",".join(re.findall(r"\\cite\{(.*?)\}", text)).split(","))
    assert (
        keys
        == set(re.findall(r"\\bibitem\{(.*?)\}", text))
        == set(re.findall(r"@misc\{(.*),", Path("t.bib").read_text()))
    )
    assert re.search(r"& 333 & 333~\\cite", text)


def test_a_polynomial_is_given_only_for_a_multilevel_code(cli, shipped_library):
    for name in ("t.csv", "t.tex"):
        cli(f"table -q 2 -n 7 -d 4 -k 2,3 --columns k,size,polynomial --out {name}")
    assert Path("t.csv").read_text().splitlines()[1:] == ["2,41,q^5 + q^3 + 1 for every q", "3,333,"]
    assert "$q^{5} + q^{3} + 1$ for every $q$" in Path("t.tex").read_text()
    assert "did you mean 'size'" in cli("table -q 2 -n 7 --columns sise --out t.csv").err


def test_drawings_as_text_and_as_pictures(cli):
    assert str(workbench.draw(rows=[4, 2, 1, 1], delta=3)).splitlines()[:4] == [
        "o o o o",
        "    * o",
        "      o",
        "      o",
    ]
    assert cli("draw --vector 1001 --out a.svg").out.startswith("1 * * 0\n0 0 0 1\n")
    assert len(workbench.draw(columns=[1, 2, 2]).figure().axes[0].patches) == 5
    assert cli("ferrers -q 2 --rows 3,2,1 --delta 2 --out b.png").status == 0
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")


SAGE = """
from sage.all__sagemath_modules import *
exec(open("code.sage").read())
spaces = [word.row_space() for word in code]
print(len(spaces), min(2 * (a + b).dimension() - 4 for i, a in enumerate(spaces) for b in spaces[:i]))
"""


@pytest.mark.skipif(not importlib.util.find_spec("sage"), reason="passagemath is not installed")
@pytest.mark.parametrize("q", [2, 3, 4, 8, 9])
def test_the_sage_export_loads(q, tmp_path):
    code = workbench.multilevel(["1100", "0011"], q=q, d=4)
    (tmp_path / "code.sage").write_text("".join(workbench.export(code, format="sage")))
    ran = subprocess.run([sys.executable, "-c", SAGE], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.split() == [str(q * q + 1), "4"], ran.stderr
