set(labels threaded)
