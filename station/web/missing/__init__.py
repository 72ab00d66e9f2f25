"""Who is missing, for Command, the police and the examiner. Nothing here is for families."""
