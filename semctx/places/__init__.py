"""Where a person is: their stays, their recurring places, and the journeys between them.

Start reading at `whereabouts.py`.
"""
