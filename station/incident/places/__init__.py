"""The places before and beside treatment: collection, decon, the morgue and shelters."""
