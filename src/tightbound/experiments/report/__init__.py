"""Tables and plots from the files that runs leave."""
