"""The affine composition tree: a monotone chain under affine maps. It knows nothing of regression.

It is one AVL tree, ``balance``, with two kinds of node. Each kind has the same three modules:

              any map: `lipreg.act`   shears and shifts only: the solvers
    storage   affine_nodes            shear_nodes
    chain     affine_chain            shear_chain
    F + G     affine_sums             shear_sums

``folding`` builds a tree of shear nodes from a stream. Start with ``affine_nodes.pxd``, which is
nearest to the paper, or with ``shear_chain.pxd`` on the way to the solvers.
"""
