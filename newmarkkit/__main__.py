"""`python -m newmarkkit`, for when the command is not on the PATH."""

from newmarkkit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
