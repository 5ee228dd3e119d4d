"""Field elements as people and programs write them: 3, -1, 1.0, Z(4)^2, z2 + 1, F.1^2, \\alpha^{2}."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from workbench.algebra.field import Field
from workbench.algebra.field import field as finite_field
from workbench.errors import InputError
from workbench.formats.foreign.moduli import LETTER, Modulus, plain_mathematics, polynomial_text, settle_modulus
from workbench.formats.foreign.statements import Statement, settle
from workbench.parameters import MAX_Q, integer, prime_power, shorten

# The usual names of the root of the field's modulus. A file may declare another.
ROOT_NAMES = r"alpha|omega|zeta|[aw\u03b1\u03c9gtx]|z\d?|[A-Z$]\w*\.1|\$\.1"
_GAP_ROOT = re.compile(r"Z\((\d{1,6})(?:\^(\d))?\)")
_FLOAT = re.compile(r"[+-]?\d+\.\d*(?:[eE][+-]?\d{1,2})?")
_SAGE_SUBSCRIPT = re.compile(r"\bz_\{(\d)\}")
_OPERATOR = re.compile(r"\s*([+*^])\s*|\s+(-)\s+")


def glued(text: str) -> str:
    """Entries without the spaces and the markup inside them, so that what is left parts one from the next."""
    text = _SAGE_SUBSCRIPT.sub(r"z\1", text) if "_" in text else text
    text = text.replace("**", "^").replace("\\", "").replace("{", "").replace("}", "")
    return _OPERATOR.sub(r"\1\2", text)


def whole(entry: str) -> str:
    """An entry that was printed as a float or a truth value, as the integer that it is. Others are unchanged."""
    if _FLOAT.fullmatch(entry) and abs(number := Decimal(entry)) < 2**53 and number == int(number):
        return str(int(number))
    return {"true": "1", "false": "0"}.get(entry.lower(), entry)


def _gap_orders(tokens: Iterable[str]) -> set[int]:
    return {int(base) ** int(exponent or 1) for base, exponent in set(_GAP_ROOT.findall(" ".join(tokens)))}


def stated_order(statements: list[Statement], q: int | None) -> int | None:
    primes, degrees = ([each for each in statements if each.topic == topic and each.firm] for topic in "pe")
    powers = [
        Statement("q", p.value ** min(e.value, 9), p.line, f"{p.text} and {e.text}") for p in primes for e in degrees
    ]
    order = settle([*statements, *powers], "q", q, "-q")
    if order is not None and q is None:
        try:
            prime_power(order)
        except InputError as error:
            first = next(each for each in (*statements, *powers) if each.topic == "q")
            raise InputError(f"line {first.line}: {error}") from None
    return order


def field_of(statements: list[Statement], tokens: Iterable[str], q: int | None) -> Field:
    """The field that the option and the file give; or else the smallest that holds GAP's elements."""
    order, subfields = stated_order(statements, q), sorted(_gap_orders(tokens))
    if order is None and not subfields:
        raise InputError("it does not say which field it is over; give -q")
    if order is None:
        powers = [prime_power(each) for each in subfields]
        order = integer("q", powers[0][0] ** math.lcm(*(e for _, e in powers)), 2, MAX_Q)
    field = finite_field(order)
    for each in statements:
        if each.topic == "p" and each.value != field.p:
            raise InputError(f"{each}, but {field} has characteristic {field.p}")
    return field


class Elements:
    """Gives the entries of one file their values.

    `tokens` are all its distinct tokens, and `names` those that it declares for the root of the modulus. With
    `coerced`, the file hands its integers to a field, as Sage and Magma do, so they lie in the prime field and do not
    number the elements.
    """

    def __init__(
        self,
        field: Field,
        statements: list[Statement],
        modulus: Modulus | None,
        tokens: list[str],
        names: set[str],
        coerced: bool,
    ) -> None:
        self.field, self._names, self._coerced = field, names, coerced
        self.modulus = settle_modulus(field, statements, modulus)
        other = self.modulus is not None and field.q > field.p
        self.numbering = field.renumbering(self.modulus or ()) if other else np.arange(field.q, dtype=np.uint8)
        written = [modulus, *(each.value for each in statements if each.topic == "modulus")]
        self._variables = {
            "x",
            *re.findall(LETTER, plain_mathematics(" ".join(text for text in written if isinstance(text, str)))),
        }
        self._tokens = tokens
        self._values: dict[str, int] = {}
        self.root_name: str | None = None
        self._numbered: str | None = None

    def __str__(self) -> str:
        field = self.field
        return str(field) if field.q == field.p else f"{field} modulo {polynomial_text(self.modulus or field.modulus)}"

    def value(self, entry: str) -> int:
        """Raises `InputError`, without a line, for anything that is not an element."""
        if entry not in self._values:
            self._values[entry] = self._integer(entry) if re.fullmatch(r"-?[0-9]+", entry) else self._sum(entry)
            if self._numbered and (self.root_name or self._coerced):
                raise InputError(
                    f"the entry {self._numbered} could number an element of {self.field}, "
                    f"or be taken modulo {self.field.p} as a computer algebra system would"
                )
        return self._values[entry]

    def _integer(self, entry: str) -> int:
        field = self.field
        number = int(entry[:9])
        if not -field.p < number < field.q or re.match(r"-?0[0-9]", entry):
            raise InputError(
                f"the entry {shorten(entry)} is not in {field}: entries are integers from 0 to {field.q - 1}"
            )
        if number >= field.p:
            self._numbered = entry
        return int(self.numbering[number % field.p if number < 0 else number])

    def _sum(self, entry: str) -> int:
        field, total = self.field, np.uint8(0)
        for term in re.split(r"\+|(?<=.)(?=-)", entry):
            value = np.uint8(field.p - 1 if term.startswith("-") else 1)
            for factor in re.sub(r"^(\d+)(?=[^\W\d])", r"\1*", term.removeprefix("-")).split("*"):
                value = field.multiply(value, self._factor(factor, entry))  # type: ignore[assignment,arg-type]
            total = field.add(total, value)  # type: ignore[assignment,arg-type]
        return int(total)

    def _factor(self, factor: str, entry: str) -> int:
        field = self.field
        match = re.fullmatch(r"(?P<root>.+?)(?:\^(?P<exponent>[0-9]{1,6}))?", factor)
        if re.fullmatch(r"[0-9]{1,9}", factor) and re.search(r"[^\W\d]", entry):
            return int(factor) % field.p
        if match is None or (root := self._root(match["root"])) is None:
            cut = "; the file was printed with parts left out" if ".." in entry else ""
            raise InputError(
                f"the entry {shorten(entry)!r} is not in {field}: it is neither integers nor powers of a root{cut}"
            )
        return int(field.powers[field.logarithms[root] * int(match["exponent"] or 1) % (field.q - 1)])

    def _root(self, name: str) -> int | None:
        field = self.field
        if orders := _gap_orders([name] if _GAP_ROOT.fullmatch(name) else []):
            order = orders.pop()
            if order not in (field.p**i for i in range(1, 9)) or (field.q - 1) % (order - 1):
                return None
            if self.modulus not in (None, field.modulus) and order > field.p:
                raise InputError("GAP's field elements need no --modulus")
            return int(field.powers[(field.q - 1) // (order - 1) % (field.q - 1)])
        if field.q == field.p or not (name in self._names or re.fullmatch(ROOT_NAMES, name)):
            return None
        if re.fullmatch(r"z\d", name) and name not in self._names and field.p ** int(name[1]) != field.q:
            return None  # Sage's zN generates the field of degree N.
        if self.root_name not in (None, name):
            raise InputError(
                f"the entries use both {self.root_name} and {name}, and only one root of the modulus is known"
            )
        if self.root_name is None:
            self._require_root(name)
        self.root_name = name
        return int(self.numbering[field.p])

    def _require_root(self, name: str) -> None:
        """Refuse a name that could stand for another element than the root of the modulus."""
        field = self.field
        if name in self._names or name.endswith(".1"):
            return
        if self._names:
            raise InputError(f"the entries use {name}, but the field's root is declared as {min(self._names)}")
        is_primitive = math.gcd(int(field.logarithms[self.numbering[field.p]]), field.q - 1) == 1
        # Powers alone reach every element only from a primitive one; sums are those of the polynomial basis.
        if not (is_primitive or plain_mathematics(name) in self._variables or any("+" in t for t in self._tokens)):
            modulus = polynomial_text(self.modulus or ())
            raise InputError(
                f"{name} could be the root of {modulus}, or a primitive element as in galois, and the root is not "
                f"primitive; write the entries as integers, or the modulus as {modulus.replace('x', name)} for the root"
            )
