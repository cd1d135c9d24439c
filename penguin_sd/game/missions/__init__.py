"""Missions: short games with a briefing each January, a fund, emergencies and the fishery's goodwill."""
