"""The board's views that appear once they are in use, each with its routes."""
