"""The `tremula` command of a Python installation."""

import os
import sys

from ._program import program


def main() -> None:
    os.execv(program(), ["tremula", *sys.argv[1:]])


if __name__ == "__main__":
    main()
