"""``python -m crabgeo``."""

from crabgeo.cli import main

if __name__ == "__main__":
    main()
