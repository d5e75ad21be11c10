"""A file name that every output must escape, and how it is shown."""

import os

# Windows forbids <, > and control characters in a name.
ODD = "=1+[bold]&$x^{$ é.s4p" if os.name == "nt" else "=1+[bold]<script>&$x^{$\x1b[2J é.s4p"
SHOWN = ODD.replace("\x1b", "\\x1b")
