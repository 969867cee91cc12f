"""Clustering for scans that fit on no single machine. Needs the extra `dask`."""

try:
    from hosc.dask._cluster import cluster
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"hosc.dask needs {error.name}: install hosc with its extra, as in pip install './python[dask]'",
        name=error.name,
    ) from error

__all__ = ["cluster"]
