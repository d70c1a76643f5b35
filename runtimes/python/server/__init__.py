"""The server's runtime. Only the package's server module loads it.

``app`` takes a request through ``router``, ``credentials`` and ``argument`` to its handler, and
``replies`` lays out the answer. ``checker`` judges both by the ``contract``, which stonec makes.
``readers`` and ``writers`` compile a quicker way for the values that are plainly valid.
"""
