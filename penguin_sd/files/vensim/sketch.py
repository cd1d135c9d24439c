"""The diagram that Vensim shows when it opens the model."""

from penguin_sd.analysis.equations.system import System


def sketch(system: System) -> str:
    return (
        "\\\\\\---/// Sketch information - do not modify anything except names\n"
        "V300  Do not put anything below this section - it will be ignored\n"
        "*View 1\n$192-192-192,0,Arial|10||0-0-0|0-0-0|0-0-255|-1--1--1|-1--1--1|96,96,100,0\n///---\\\\\\\n"
    )
