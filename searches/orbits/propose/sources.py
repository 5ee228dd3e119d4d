"""Every source of groups."""

from searches.orbits.propose import cyclic, expurgated, products, relatives, tori

SOURCES = [
    tori.SOURCE,
    products.SOURCE,
    cyclic.SOURCE,
    relatives.SOURCE,
    expurgated.SOURCE,
]
