import shutil
import subprocess

import pytest

from workbench import Group
from workbench.algebra.field import field
from workbench.groups.cyclic import cyclic_classes, form_matrix

GAP_SPACES = [(2, 4), (2, 5), (2, 6), (3, 3), (3, 4), (4, 3), (8, 2), (9, 2), (8, 3), (9, 3)]


def cyclic_orders(q, n):
    return sorted(Group([form_matrix(field(q), form)], q=q).order for form in cyclic_classes(field(q), (n,)))


def test_the_cyclic_classes_of_a8():
    """GL(4, 2) is A_8, whose cyclic subgroups are conjugate if their generators have one cycle type."""
    assert cyclic_orders(2, 4) == [1, 2, 2, 3, 3, 4, 4, 5, 6, 6, 7, 15]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_the_cyclic_classes_are_the_rational_classes_that_gap_finds():
    # The classes of GL come from canonical forms in GAP too, but which of them fuse in PGL is found by permutations.
    script = """
        Orders := function(n, q)
            local linear, action, G, found, class, g;
            linear := GL(n, q);
            action := ActionHomomorphism(linear, NormedRowVectors(GF(q)^n), OnLines, "surjective");
            G := Image(action);
            found := [];
            for class in ConjugacyClasses(linear) do
                g := Image(action, Representative(class));
                if not ForAny(found, h -> Order(h) = Order(g) and CycleStructurePerm(h) = CycleStructurePerm(g)
                        and ForAny(PrimeResidues(Order(g)), e -> IsConjugate(G, g^e, h))) then
                    Add(found, g);
                fi;
            od;
            return SortedList(List(found, Order));
        end;;
    """
    script += "".join(f'Print(Orders({n}, {q}), ";");' for q, n in GAP_SPACES)
    printed = subprocess.run(["gap", "-q", "-b"], input=script + "QUIT;", capture_output=True, text=True, check=True)
    lists = ["".join(text.split()).strip("[]").split(",") for text in printed.stdout.split(";")[:-1]]
    assert [list(map(int, each)) for each in lists] == [cyclic_orders(q, n) for q, n in GAP_SPACES]
