"""A person's context, summed up as stays and journeys, days and places. Start at `person.py`."""
