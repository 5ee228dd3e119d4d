from workbench.lineage import continued


def test_a_step_is_named_once():
    once = continued("orbits of a group of order 21", "its subgroups")
    assert once == "orbits of a group of order 21, then its subgroups"
    assert continued(once, "exchange", "its subgroups") == f"{once}, then exchange"
    assert continued(f"{once}, then its subgroups") == once
