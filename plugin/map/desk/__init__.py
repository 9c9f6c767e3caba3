"""The designer's desk without its widgets: what the project remembers, the open study, and edits to the signals."""
