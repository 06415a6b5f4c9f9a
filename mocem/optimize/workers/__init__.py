"""Calling the model on the points that a search asks for, and telling it the results.

    evaluator      the loop over one batch, and the `Pool` contract that workers meet
    tasks          one call of the model, as a worker gets it and answers it
    processes      workers that are processes of our own, which a timeout can end
    serving        what runs inside such a process
    futures        workers from joblib's other back ends: threads, Dask, or the user's own
    shipping       sending the model to a worker, and warning if the copy will act differently
    module_values  what the model reads from the user's modules

This room may import `inputs`, `engine` and `storage`.
"""
