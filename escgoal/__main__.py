"""`python -m escgoal`."""

from escgoal.cli import main

if __name__ == "__main__":
    main()
