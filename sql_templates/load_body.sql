--- What a stored routine runs, where the scheduler calls one.
:load;
