"""Compiled solvers. Each ``.pxd`` explains its module."""
