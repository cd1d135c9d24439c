"""What a visitor has said about how to read their tables, kept in their workspace."""

from penguin_sd.files.kept_answers import answers_from_dict, answers_to_dict
from penguin_sd.files.tables import NO_ANSWERS, Answers
from penguin_sd.ui.state.session import workspace

_NOTE = "table_answers"


def kept_answers(table: str) -> Answers:
    """How the visitor said to read the table with this `table_key`."""
    return answers_from_dict(workspace().recall(_NOTE)).get(table, NO_ANSWERS)


def keep_answers(table: str, answers: Answers) -> None:
    others = {key: each for key, each in answers_from_dict(workspace().recall(_NOTE)).items() if key != table}
    workspace().remember(
        _NOTE, answers_to_dict(others if answers == NO_ANSWERS else others | {table: answers})
    )
