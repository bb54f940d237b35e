"""The declaration of a table that outlives the step that fills it."""

from typing import Self


class Table(str):
    """A table's name, with its columns. It is declared once, in the module that writes it, and readers import it.

    Any other table is a step's own scratch, and has a plain name.

    >>> NODES = Table("nodes", "x, star")
    >>> f"SELECT {NODES.columns} FROM {NODES}"
    'SELECT x, star FROM nodes'
    """

    columns: str
    writers: tuple[str, ...]  # the modules that change it, if the declaring one is not alone

    def __new__(cls, name: str, columns: str = "", writers: tuple[str, ...] = ()) -> Self:
        table = super().__new__(cls, name)
        table.columns, table.writers = columns, writers
        return table
