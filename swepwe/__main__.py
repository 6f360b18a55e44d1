"""`python -m swepwe` is the `swepwe` command."""

from swepwe.cli.main import main

if __name__ == "__main__":
    main()
