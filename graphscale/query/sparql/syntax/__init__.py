"""The text of a query to its algebra. An invalid query is refused with its place."""
