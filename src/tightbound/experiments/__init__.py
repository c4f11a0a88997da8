"""The Hydra tasks, train and evaluate, and the reports on what they leave."""
