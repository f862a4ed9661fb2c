import os

# As in a build. Several BLAS threads are also many times slower here when the cores are busy.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
