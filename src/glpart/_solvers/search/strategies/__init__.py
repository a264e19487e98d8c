"""Ways to make attempts. None knows another; `schedule` says which runs when."""
