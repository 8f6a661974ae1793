"""Paths, forests, graphs and grids. Each shows the face that `topology` describes."""
