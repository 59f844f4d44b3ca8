"""The catalogue's caller. `caller.call_hotspots` is the outline, and each module one step of it."""
