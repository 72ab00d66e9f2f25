"""Whether a machine is fit for an incident: for the doctor, a page and a card."""
