"""The kernels: what each says of the number, times and places of an event's offspring."""
