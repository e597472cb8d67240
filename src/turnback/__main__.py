"""``python -m turnback``."""

from turnback.cli import main

if __name__ == "__main__":
    main()
