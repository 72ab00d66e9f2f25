"""Who is missing: reports and lists, who they may be, and what each audience may be told."""
