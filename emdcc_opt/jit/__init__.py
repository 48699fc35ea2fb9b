"""All that touches Numba. Nothing outside this folder imports it.

gate.py         Is this Numba one that we can use? Everything below is imported only if so.
decorators.py, access.py    What the hot loops are written with. Without Numba they stay plain Python.
ahead.py        Compile in the background, so that a solve need not wait.
cache.py        Keep compiled code on disk.
linking.py      Compile each inner function once.
fields.py, bits.py, quads.py    Three types for compiled code: bare arrays, sets, and four floats.

The last five use Numba's internals. docs/development.md says what each is measured to gain.
"""
