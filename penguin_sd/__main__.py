"""`python -m penguin_sd` is the same as `penguin-sd`."""

from penguin_sd.cli import main

main()
