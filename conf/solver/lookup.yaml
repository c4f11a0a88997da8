name: lookup
method: lookup
