"""The Workshop page: its entrance, a team's game, the facilitator's desk, and the room's results."""
