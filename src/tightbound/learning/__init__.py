"""Networks that predict shares: their encodings, their training, and their use at solve time."""
