"""Models from elsewhere: fetching them, building their environments, and running them."""
