"""Whole-process benchmarks of edgewave. `benches/run` starts them."""
