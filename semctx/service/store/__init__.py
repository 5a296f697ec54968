"""The database, and every query on it. The files in schema/ describe its tables.

Times are nanoseconds of UTC. A minute is its number since 1970, and a stretch of them is a `range`.
A function that writes is a transaction by itself, unless it is called in `Database.writing`.
"""
