"""Speed and memory, each beside its target. Run `python -m benchmarks [NAME...]` on an otherwise idle machine."""
