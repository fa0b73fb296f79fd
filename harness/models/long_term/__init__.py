"""The long-term model, which chooses its own map by forecasting earlier parts of its history."""
