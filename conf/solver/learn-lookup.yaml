name: learn-lookup
method: learn-lookup
