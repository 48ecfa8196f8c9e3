c = get_config()  # noqa: F821

# Seconds for each cell. nbgrader's own 30 would fail the test of a right answer that is slow.
c.Execute.timeout_func = lambda cell: 660 if cell.metadata.get("nbgrader", {}).get("grade") else 30
