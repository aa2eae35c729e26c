"""The views round the movie. Each follows the session and keeps no data of its own."""
