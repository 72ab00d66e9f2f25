"""The rows of every report, free of any file format."""
