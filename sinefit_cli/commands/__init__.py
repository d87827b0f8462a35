"""One Typer command a file: parse, call, print. Heavy modules are imported late."""
