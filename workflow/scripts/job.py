import gc

# Looking for cycles among the libraries' objects, as they load and again at exit, is a fifth of a
# short job.
gc.set_threshold(200_000)

from willisecho.pipeline.job import run  # noqa: E402

run(snakemake)
gc.freeze()
