name: cp
method: cp
