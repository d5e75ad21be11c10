"""What a lane's data can support, and how it stands against limits."""
