"""Photos of patients and of missing people: taking them in, and showing them."""
