"""`python -m mocem` is the `mocem` command."""

import os
import sys

# Python puts the working folder first, where a student's own random.py would hide the real one.
if sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from mocem.cli import main  # noqa: E402  (`released.py` forwards this name)

sys.exit(main())
