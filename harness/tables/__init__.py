"""Text tables as people save them: separator, header, rows, numbers and times."""
