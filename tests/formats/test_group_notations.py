"""One group, as each program writes it."""

import re
import shutil
import subprocess

import naive
import numpy as np
import pytest

from workbench.algebra import matrices
from workbench.algebra.field import field
from workbench.errors import InputError
from workbench.formats.foreign.generators import read_group

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
A, B = [[1, 2, 0], [0, 1, 1], [0, 0, 1]], [[0, 1, 0], [0, 0, 1], [2, 0, 0]]
FLAT_A, FLAT_B = "[1,2,0, 0,1,1, 0,0,1]", "[0,1,0, 0,0,1, 2,0,0]"
JULIA_A, JULIA_B = "[1 2 0; 0 1 1; 0 0 1]", "[0 1 0; 0 0 1; -1 0 0]"


@pytest.fixture
def read(tmp_path):
    def run(text, q=3, n=3):
        (tmp_path / "group.txt").write_text(text)
        return read_group(tmp_path / "group.txt", q, n)

    return run


def entries(generators):
    assert not any(each.frobenius or each.duality for each in generators)
    return [each.matrix.tolist() for each in generators]


NOTATIONS = {
    "meataxe": "1 3 3 3\n120\n011\n001\n1 3 3 3\n010\n001\n200\n",
    "meataxe padded": "# A, B\n 1     3     3     3\n120\n011\n001\n\n 1     3     3     3\n010\n001\n200",
    "meataxe modes": "3 3 3 3\n1 2 0 0 1 1\n0 0 1\n5 3 3 3\n0 4 0\n0 0 1\n-1 0 30\n",
    "meataxe named": "Group\nmatrix field=3 rows=3 cols=3\n120\n011\n001\nmatrix nor=3 noc=3 field=3\n010001200",
    "magma": f"G := MatrixGroup< 3, GF(3) | {FLAT_A},\n {FLAT_B} >;",
    "magma list": f"F := GF(3); n := 3;\nG<x,y> := MatrixGroup<n, F | [{FLAT_A}, {FLAT_B}]>;\nOrder(G);",
    "magma names": f"q := 3;\nF := GF(q);\na := Matrix(F,3,3,{FLAT_A});\nb := Matrix(F,{B});\n"
    "H := MatrixGroup<3,F|a,b>;",
    "magma sub": f"G := GL(3,3);\ng1 := G!{FLAT_A};\ng2 := GL(3, GF(3)) ! {FLAT_B};\nH := sub<G | g1, g2>;",
    "magma sub flat": f"H := sub< GL(3,3) | {FLAT_A}, {FLAT_B} >;",
    "magma sequence": f"gens := [GL(3,3) | {FLAT_A}, {FLAT_B}];",
    "magma loop": f"G := GL(3,3); L := [{FLAT_A}, {FLAT_B}];\ngens := [G!x : x in L];",
    "magma session": f"> H := MatrixGroup<3, GF(3) |\n> {FLAT_A},\n> {FLAT_B}>;\n> Order(H);\n5616\n",
    "gap names": f"A := {A}*Z(3)^0;;\nB := {B}*Z(3)^0;;\nG := Group(A, B);;\nSize(G);",
    "gap numbered": f"g1 := {A}*Z(3)^0;; g2 := {B}*Z(3)^0;;\nG := GroupWithGenerators([g1, g2]);",
    "gap list": f"gen1 := {A};\ngen2 := {B};\ngens := [gen1, gen2]*One(GF(3));\nU := Subgroup(GL(3,3), gens);",
    "gap loop": f"m := {[A, B]};\nm := List(m, x -> x*Z(3)^0);\nG := Group(m);",
    "gap session": f"gap> A := {A}*Z(3)^0;\n{A}\ngap> B := [{B[0]},\n> {B[1]}, {B[2]}]*Z(3)^0;;\n"
    "gap> G := Group(A,B);\n<matrix group with 2 generators>\ngap> Size(G);\n5616\n",
    "sage": f"F = GF(3)\nA = matrix(F, {A})\nB = matrix(F, 3, {FLAT_B})\nG = MatrixGroup([A, B])\nprint(G.order())",
    "sage subgroup": f"G = GL(3, GF(3))\nH = G.subgroup([G({A}), G({B})])",
    "sage space": f"MS = MatrixSpace(GF(3), 3)\nG = MatrixGroup([MS({FLAT_A}), MS({B})])",
    "sage session": f"sage: L = [{A},\n....: {B}]\nsage: G = MatrixGroup([matrix(GF(3), m) for m in L])",
    "oscar": f"using Oscar\nF = GF(3)\nA = matrix(F, {JULIA_A})\nB = F{JULIA_B}\nG = matrix_group(A, B)",
    "oscar degree": f"F, _ = finite_field(3)\nG = matrix_group(F, 3, [matrix(F, 3, 3, {FLAT_A}), F{JULIA_B}])",
    "oscar session": f"julia> mats = [{JULIA_A}, {JULIA_B}]\n2-element Vector{{Matrix{{Int64}}}}:\n"
    f" {JULIA_A}\n {JULIA_B}\n\n"
    "julia> F = GF(3); elements = map(m -> matrix(F, m), mats);\n\njulia> g = matrix_group(elements)\n"
    "Matrix group of degree 3\n  over prime field of characteristic 3\n\njulia> order(g)\n5616\n",
    "orbiter": "1,2,0,0,1,1,0,0,1\n0,1,0,0,0,1,2,0,0",
    "orbiter joined": 'GENS="1,2,0,0,1,1,0,0,1, \\\n\t0,1,0,0,0,1,2,0,0"',
    "orbiter makefile": 'B="0,1,0,0,0,1,2,0,0"\nOLD="2,0,0,0,1,0,0,0,1"\nA="1,2,0,0,1,1,0,0,1"\n'
    'h:\n\torbiter.out -define G -linear_group -PGL 3 3 -subgroup_by_generators "H" 5616 2 $(A) $(B) -end',
    "orbiter vector": 'GENS="1,2,0,0,1,1,0,0,1, \\\n0,1,0,0,0,1,2,0,0"\nh:\n\torbiter.out -define gens -vector '
    '-dense $(GENS) -end -define G -linear_group -PGL 3 3 -subgroup_by_generators "H" 5616 2 gens -end',
    "gap broken power": "[ [ [ Z(3)^\n  0, Z(3), 0*Z(3) ], [ 0*Z(3), Z(3)^0, Z(3)^0 ], [ 0*Z(3), 0*Z(3), Z(3)^0 ] ],\n"
    f"{B}*Z(3)^0 ]",
    "orbiter command": "orbiter.out -v 2 -define G -linear_group -PGL 3 3 \\\n"
    '\t-subgroup_by_generators "H" "5616" 2 \\\n'
    '\t"1,2,0, 0,1,1, 0,0,1" \\\n\t"0,1,0, 0,0,1, 2,0,0" -end',
}


@pytest.mark.parametrize("name", NOTATIONS)
def test_each_notation_gives_the_same_group(read, name):
    assert entries(read(NOTATIONS[name])) == [A, B]


@pytest.mark.parametrize(
    "text",
    [
        "F<w> := GF(4);\nG := MatrixGroup<2, F | [w, 1, 0, w^2]>;",
        'F, b = finite_field(2, 2, "b")\nG = matrix_group([F[b 1; 0 b+1]])',
        "F = GF(2, 2); o = gen(F)\nG = matrix_group(matrix(F, [o 1; 0 o^2]))",
        "matrix field=4 rows=2 cols=2\n21\n03",
    ],
)
def test_the_elements_of_an_extension_field(read, text):
    assert entries(read(text, 4, 2)) == [[[2, 1], [0, 3]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 3 3 3\n120\n011\n1 3 3 3\n010\n001\n200\n", "line 1: the MeatAxe header asks for 9 entries, and 6 follow"),
        ("1 3 3 3\n120\n011\n001\n010\n", "line 5: '010' should be a MeatAxe header"),
        ("1 9 3 3\n120\n011\n001\n", "field=9, but -q is 3"),
        (f"G := MatrixGroup<3, GF(9) | {FLAT_A}>;", "but -q is 3"),
        (f"G := MatrixGroup<3, GF(3) | {FLAT_A}, [1,0,0,1]>;", "4 entries do not make a 3 x 3 matrix"),
        (f"G := MatrixGroup<3, GF(3) | {FLAT_A},", "cut short"),
        (f"A := {A};\nG := Group(A, B);", "line 2: the generator 'B' is not"),
        (f"A := {A};\nG := Group([A, B]);", "line 2: 'B' is not the name"),
        (f"A := {A};\nG := Group([A, A^2]);", "line 2: 'A^2' is not the name"),
        (f"A := {A};\nG := Group(A*A);", "line 2"),
        (f"A = {A}\nA = A^2\nG = MatrixGroup([A])", "line 2"),
        (f"A = {A}\nG = MatrixGroup([A])\nG = G.center()", "line 3"),
        (f"L = {[A, B]}\nG = MatrixGroup([matrix(F, m).T for m in L])", "line 2"),
        (f"G := Group({A}, {B});\nH := Subgroup(G, [{A}]);", "not as part of another group"),
        (f"G := Group({A});\nH := Group({B});", "could hold the group"),
        (f"NewMatrix(IsPlistMatrixRep, GF(3), 2, {A})", "do not make a 3 x 2 matrix"),
        ("a0 = [1, 0, 0]\n" + "".join(f"a{i + 1} = [a{i}, a{i}]\n" for i in range(99)), "too deeply"),
        ('-PGL 3 3 -subgroup_by_generators "H" 3 2 "1,2,0,0,1,1,0,0,1"', "have 18 entries"),
        ('OLD="1,2,0,0,1,1,0,0,1"\n-PGL 3 3 -subgroup_by_generators "H" 3 1 $(NEW)', "it is given hold 0"),
        (f"A = {A}\nB = {B}\ngens = [A]\npush!(gens, B)", "line 4: 'push!(gens, B)' could change"),
        (f"gap> gens := [{A}];;\ngap> B := {B};;\ngap> Add(gens, B);", "line 3: 'gap> Add(gens, B);' could change"),
        ('-AGL 3 3 -subgroup_by_generators "H" 3 1 "1,2,0,0,1,1,0,0,1,0,0,0"', "-AGL could change"),
    ],
)
def test_what_could_be_another_group_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_named_matrix_outside_the_group_is_left_out(read):
    with pytest.warns(UserWarning, match="skipped 'B'"):
        assert entries(read(f"A = {A}\nB = {B}\nG = MatrixGroup(A)")) == [A]


@pytest.mark.parametrize(("q", "modulus"), [(4, "x^2+x+1"), (8, "x^3+x^2+1"), (9, "x^2+x+2")])
def test_orbiter_applies_the_automorphism_last_and_has_its_own_modulus(read, q, modulus):
    import galois

    theirs, ours = galois.GF(q, irreducible_poly=modulus, compile="python-calculate"), naive.gf(q)
    matrix, vectors = theirs([[2, 3], [0, q - 1]]), theirs([[1, 0], [0, 1], [3, 2]])
    images = (vectors @ matrix) ** theirs.characteristic
    string, numbering = f"2,3,0,{q - 1},1", field(q).renumbering(tuple(theirs.irreducible_poly.coeffs[::-1].tolist()))
    for text in (f'-PGGL 2 {q} -subgroup_by_generators "H" 6 1 "{string}"', f"modulus = {modulus}\n{string}"):
        (found,) = read(text, q, 2)
        moved = ours(numbering[vectors]) ** (ours.characteristic**found.frobenius) @ ours(found.matrix)
        assert moved.tolist() == numbering[images].tolist()
    with pytest.raises(InputError, match="must be from 0 to" if q == 4 else re.escape(f"Orbiter's {modulus}")):
        read("2,3,0,1,3", q, 2)


@pytest.mark.parametrize("template", ["{}", "G := Group({});"])
def test_thousands_of_generators(read, template):
    assert entries(read(template.format([A, B] * 1100))) == [A, B] * 1100


@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_what_gap_prints(read, tmp_path):
    groups, script = {}, 'has := LoadPackage("atlasrep") = true;;\n'
    for q in (2, 3, 4, 8, 9, 16):
        random = np.random.default_rng(q)
        groups[q] = [matrices.random_invertible(field(q), 4, random).tolist() for _ in range(2)]
        script += f"""
        q := {q};; p := SmallestRootInt(q);;
        element := x -> Sum([0..3], i -> (QuoInt(x, p^i) mod p) * Z(q)^i);;
        gens := List({groups[q]}, m -> List(m, row -> List(row, element)));;
        PrintTo("{q}.group", Group(gens));
        objects := List(gens, m -> NewMatrix(IsPlistMatrixRep, GF(q), 4, m));;
        PrintTo("{q}.objects", objects);
        PrintTo("{q}.string", String(objects));
        if has then for header in ["numeric", "numeric (fixed)", "textual"] do
            SetUserPreference("AtlasRep", "WriteHeaderFormatOfMeatAxeFiles", header);
            FileString(Concatenation("{q}.", header), Concatenation(List(gens, m -> MeatAxeString(m, q))));
        od; fi;"""
    subprocess.run(["gap", "-q", "-b", "-A"], input=script, text=True, cwd=tmp_path, check=True, capture_output=True)
    for q, generators in groups.items():
        printed = list(tmp_path.glob(f"{q}.*"))
        assert len(printed) in (3, 6)
        for path in printed:
            assert entries(read(path.read_text(), q, 4)) == generators, path.name
