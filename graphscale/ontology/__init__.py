"""The axioms as the user wrote them: read from triples, and spelt again."""
