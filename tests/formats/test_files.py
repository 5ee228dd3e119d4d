import json
import re
import shutil
import subprocess
import sys
from collections import Counter

import naive
import numpy as np
import pytest
from conftest import COMMAND, ROOT

import workbench
from workbench import InputError
from workbench.algebra.field import field
from workbench.formats import certificate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DATA = ROOT / "tests" / "data"


def spread(q):
    return workbench.skeleton(q=q, n=4, d=4, k=2).code


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "code.txt"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("q", [*naive.FIELDS, 11, 16])
@pytest.mark.parametrize("format", ["digits", "packed", "gap", "magma", "sage"])
def test_what_is_exported_is_read_back(q, format, tmp_path):
    for code in (spread(q), workbench.skeleton(q=q, n=3, d=3, mixed=True).code):
        path = written(tmp_path, "".join(workbench.export(code, format=format)))
        assert set(workbench.load(path, q=q, n=code.n, format=format)) == set(code)
    rank_code = workbench.ferrers(q=q, rows=(4, 3, 2), delta=2).code
    path = written(tmp_path, "".join(workbench.export(rank_code, format=format)))
    assert np.array_equal(workbench.load(path, q=q, n=4, delta=2, format=format).basis, rank_code.basis)


def layouts(code):
    words = [word.rows for word in code]
    spaced = [[" ".join(row) for row in word] for word in words]
    yield "\n".join(map(" ".join, words)), {}
    yield "\n".join(" ".join([*word, word[0], "0000"]) for word in words), {}
    yield "".join(workbench.export(code, format="packed")), {}
    yield json.dumps(words), {}
    yield json.dumps({"q": 3, "name": "x", "codewords": [word.basis.tolist() for word in code]}, indent=1), {"q": None}
    yield "\n\n".join(map("\n".join, spaced)), {}
    yield "\n".join(map("\n".join, spaced)), {"k": 2}
    yield "\n\n".join(map("\n".join, words)), {}
    yield "\n\n".join("\n".join(f"[{row}]" for row in word) for word in spaced), {}
    yield "".join(workbench.export(code, format="gap")), {"q": None}
    yield f"return {[word.basis.tolist() for word in code]} * Z(3)^0;", {"q": None}


@pytest.mark.parametrize(
    ("dress", "encoding"),
    [
        (lambda t: t, "utf-8"),
        (lambda t: t, "utf-8-sig"),
        (lambda t: t.replace("\n", "\r\n"), "utf-16"),
        (lambda t: t, "utf-16-be"),
        (lambda t: f"# Etzion's code\n\n{t}\n\n# the end\n", "utf-8"),
        (lambda t: f"K\u00f6tter's spread, q=3\n{t}", "cp1252"),
    ],
)
def test_layouts_and_their_dress_change_nothing(dress, encoding, tmp_path):
    code = spread(3)
    for text, options in layouts(code):
        assert set(workbench.load(written(tmp_path, dress(text), encoding), **{"q": 3, **options})) == set(code), text


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1000 0100\n0010 0001", {}, "give -q"),
        ("1 0 0\n0 1 0\n0 0 1\n1 1 1", {"q": 2}, "give -k"),
        ("1 10\n100 1000", {"q": 2}, "--format"),
        ("1000 0100\n0010 001", {"q": 2}, "line 2"),
        ("1000 0100\n0010 0021", {"q": 2}, "line 2"),
        ("1000 0100\n00l0 0001", {"q": 2}, "line 2"),
        ("1 2\n4 800", {"q": 2, "n": 4}, "line 2"),
        ("1 0\n0 1\n1 1", {"q": 2, "k": 2}, "3 rows"),
        ("", {"q": 2}, "no matrix"),
        ('x := [[[Z(2)^0]]]; Exec("touch pwned");', {}, "nothing else"),
        ("[[[Z(2)^0, Z(3)]]]", {}, "not in GF"),
        ("[[[1, 0], [0, 1.5]]]", {"q": 2}, "integers"),
        ("[" * 100_000, {"q": 2}, "JSON"),
        ("1" * 100 + " " + "0" * 100, {"q": 2}, "between 1 and 64"),
        ("10 01", {"q": 8, "modulus": "x^3+1"}, "reducible"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_ambiguous_or_wrong_is_named(text, options, cause, tmp_path):
    with pytest.raises(InputError, match=re.escape(cause)):
        workbench.verify(written(tmp_path, text), **options)


def test_a_subspace_repeated_under_another_basis(tmp_path):
    verdict = workbench.verify(written(tmp_path, "1000 0100\n0010 0001\n1100 0100"), q=2)
    assert (verdict.valid, verdict.witness["distance"]) == (False, 0)


@pytest.mark.parametrize(("q", "modulus"), [(8, "x^3+x^2+1"), (9, "x^2+1"), (16, "x^4+x^3+x^2+x+1")])
def test_another_modulus(q, modulus, tmp_path):
    import galois

    other = galois.GF(q, irreducible_poly=modulus, compile="python-calculate")
    a, b = other(q - 2), other(q - 3)
    path = written(tmp_path, json.dumps([[[1, int(a)], [int(b), int(a * b)]], [[1, 0], [0, 0]]]))
    assert workbench.verify(path, q=q, modulus=modulus).facts["k"] == 1
    assert workbench.verify(path, q=q).facts["k"] is None


def test_generators_and_representatives(tmp_path):
    data = {"q": 2, "generators": [["010", "001", "110"]], "representatives": [["100"]]}
    assert workbench.verify(written(tmp_path, json.dumps(data))).size == 7


def test_diagrams_at_the_left_or_the_right(tmp_path):
    for text in ("100 010 001", "001 010 100", "111 010 001", "111 010 100"):
        verdict = workbench.verify(written(tmp_path, text), q=2, delta=3)
        assert (verdict.valid, verdict.facts["rows"]) == (True, [3, 2, 1])


def test_published_samples(samples):
    code = workbench.load(samples / "A_3_7_4_3_6999.txt", q=3)
    assert (code.n, code.size, code.d, code.k) == (7, 6999, 4, 3)
    assert sum(word.identifying_vector == "1110000" for word in code) == 4509
    assert workbench.puncture(samples / "A_3_7_4_3_6999.txt", q=3).d == 3
    for name, q, delta, ranks in [
        ("ferrers_8x9_q2.txt", 2, 7, {7: 50, 8: 13}),
        ("ferrers_8x9_q3.txt", 3, 7, {7: 350, 8: 378}),
        ("e6_dim11_certificate.json", 2, 3, {3: 605, 4: 1098, 5: 344}),
    ]:
        assert Counter(naive.word_ranks(q, workbench.load(samples / name, q=q, delta=delta).basis)) == ranks
        assert not workbench.verify(samples / name, q=q, delta=delta + 1).valid


@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
@pytest.mark.parametrize("q", naive.FIELDS)
def test_real_gap_reads_the_export_and_we_read_gaps_output(q, tmp_path):
    code = spread(q)
    path = written(tmp_path, "".join(workbench.export(code, format="gap")))
    script = f'''Read("{path}"); PrintTo("{tmp_path}/back.g", code);
        ranks := List(Combinations([1..Length(code)], 2), p -> RankMat(Concatenation(code{{p}})));;
        Print(Length(code), " ", Minimum(ranks));
        QUIT;'''
    assert subprocess.run(
        ["gap", "-q", "-A"], input=script, text=True, capture_output=True, timeout=120
    ).stdout.split()[-2:] == [str(q * q + 1), "4"]
    assert set(workbench.load(tmp_path / "back.g")) == set(code)


@pytest.mark.parametrize("q", [3, 8, 9])
def test_the_sage_export_means_the_same_under_galois(q):
    """Sage's notation is Python, so stand-ins for its two constructors can read it."""

    class Ring:
        def __init__(self, order, name=None, modulus=None):
            assert modulus in (None, list(field(q).modulus))
            self.gen = lambda: naive.gf(order)(field(q).p)

    names = {"GF": Ring, "matrix": lambda _, rows: [list(map(int, row)) for row in rows]}
    exec("".join(workbench.export(spread(q), format="sage")), names)
    assert names["code"] == [word.basis.tolist() for word in spread(q)]
    magma = "".join(workbench.export(spread(q), format="magma"))
    assert (magma.count("Matrix(F,"), magma.count("["), magma[-4:]) == (q * q + 1, magma.count("]"), "*];\n")


def test_export_streams(tmp_path):
    workbench.save(workbench.multilevel(["1" * 10 + "0" * 10], q=2, d=4), out=tmp_path / "c.json")
    with subprocess.Popen(
        [*COMMAND, "export", tmp_path / "c.json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as export:
        assert len(export.stdout.readline().split()) == 10
        export.stdout.close()
        assert (export.wait(), export.stderr.read()) == (0, b"")


def released():
    return sorted((DATA / "version1").glob("*.json"))


@pytest.mark.parametrize("path", released(), ids=lambda path: path.stem)
def test_certificates_of_format_1_keep_their_meaning(path):
    """The index-to-word map is part of the format, so a word of each is pinned as well."""
    code, expected = workbench.load(path), json.loads((DATA / "version1.json").read_text())[path.stem]
    assert (code.basis[-1].tolist() if hasattr(code, "basis") else code[code.size * 2 // 3].rows) == expected


def leaves(data, trail=()):
    yield trail
    if isinstance(data, dict | list):
        for key in list(data)[:14] if isinstance(data, dict) else range(min(2, len(data))):
            if key != "run":
                yield from leaves(data[key], (*trail, key))


@pytest.mark.parametrize(
    "path", [path for path in released() if path.stat().st_size < 5000], ids=lambda path: path.stem
)
def test_damage_anywhere_gives_an_answer_and_no_crash(path, tmp_path):
    refused = 0
    for *trail, last in list(leaves(json.loads(path.read_text())))[1:]:
        for value in (None, -1, 0, 3, 10**30, "", "1", [], [[]], {}):
            data = holder = json.loads(path.read_text())
            for key in trail:
                holder = holder[key]
            holder[last] = value
            try:
                verdict = workbench.verify(written(tmp_path, json.dumps(data)))
            except workbench.WorkbenchError:
                refused += 1
            else:
                assert not verdict.valid or verdict.size is None or str(verdict.size) == data["size"]
    assert refused > 50


def test_large_certificates_leave_out_gabidulin_bases(tmp_path):
    code = workbench.skeleton(q=3, n=16, d=4, k=6, strategy="lexicode").code
    data = certificate.encode(code)
    assert sum("basis" not in part for part in data["parts"]) > len(code.parts) // 2
    assert all(
        np.array_equal(a.code.basis, b.code.basis)
        for a, b in zip(code.parts, certificate.decode(data).code.parts, strict=True)
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
@pytest.mark.thorough
def test_limits_hold_under_a_memory_cap(tmp_path):
    def capped(*arguments):
        shell = 'ulimit -v 2000000; OPENBLAS_NUM_THREADS=1 exec "$@"'
        return subprocess.run(
            ["bash", "-c", shell, "-", *COMMAND, *map(str, arguments)], capture_output=True, text=True, cwd=tmp_path
        )

    with open(tmp_path / "huge.txt", "wb") as file:
        file.truncate(1 << 33)
    workbench.save(workbench.multilevel(["1" * 32 + "0" * 32], q=2, d=4), out=tmp_path / "c.json")
    bomb = json.loads((tmp_path / "c.json").read_text())
    bomb["parts"] *= 10_000
    (tmp_path / "bomb.json").write_text(json.dumps(bomb))
    (tmp_path / "wide.txt").write_text("1 " * 10**7)
    for arguments, status, cause in [
        (("verify", "huge.txt", "-q", 2), 2, "256 MiB"),
        (("verify", "wide.txt", "-q", 2), 2, "too long"),
        (("verify", "bomb.json"), 2, "limit"),
        (("verify", "c.json", "--method", "words"), 3, "too many"),
        (("orbits", "-q", 2, "-n", 30, "-d", 4, "-k", 9), 2, "cannot search this cell"),
    ]:
        ran = capped(*arguments)
        assert (ran.returncode, cause in ran.stderr, ran.stderr.count("\n")) == (status, True, 1), ran.stderr
