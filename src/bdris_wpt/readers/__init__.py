"""Read the channels in a user's file, however it was saved."""
