"""Work in other processes: workers here or on a Dask cluster, the pool of open nodes that they share, and isolated calls."""
