"""What a code looks like: its distributions, its automorphisms, and whether it is equivalent to another."""
