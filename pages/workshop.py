"""Workshop: how is my room doing?"""

from penguin_sd.ui.workshop.desk import desk_view
from penguin_sd.ui.workshop.entrance import current_seat, entrance_view
from penguin_sd.ui.workshop.team import team_view

seat = current_seat()
if seat is None:
    entrance_view()
elif seat.key is not None:
    desk_view(seat.key)
elif seat.team is not None:
    team_view(seat.room, seat.team)
