"""The pressure model as stock-and-flow equations, written from the thesis and apart from the kernel.

Each is declared once. The Vensim export and the How it works page read them, and the tests hold them equal to
the kernel.
"""
