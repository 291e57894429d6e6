"""What the frame of the bulletin says, decided here and worded in its templates."""
