name: learn-all
method: learn-all
