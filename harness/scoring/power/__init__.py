"""How much data each test needs to tell two forecasts apart."""
